test_that("runif and rnorm give the known answers", {
  for (row in vectors("^(open|normal)64 chain1")) {
    go_to(row[2], row[3])
    draw <- if (row[1] == "open64") runif else rnorm
    expect_identical(bits(draw(length(row) - 3)), row[-(1:3)])
  }
})

test_that("any mix of uniforms and normals is the command line's, position by position", {
  generate <- function(format) {
    id <- paste0("chain1-", family, "-17")
    arguments <- c("generate", "--stream", id, "--words", 6000, "--format", format)
    as.numeric(system2(setting("TRUEORBIT_PROGRAM"), arguments, stdout = TRUE))
  }
  set.seed(1, "default", "default")
  is_normal <- rep(runif(3000) < 0.5, rgeom(3000, 0.05))[1:3000]
  use_task(family, 17)
  drawn <- vapply(is_normal, function(normal) if (normal) rnorm(1) else runif(1), 0)
  # R reads decimals in long doubles, and so may round twice.
  expected <- ifelse(is_normal, generate("normal"), generate("open"))
  expect_lte(max(abs(drawn / expected - 1)), 2^-52)
})

test_that("a task's numbers depend on nothing that came before", {
  expected <- of_task(17)
  expect_false(any(of_task(18)[1:6] == expected[1:6]))
  suppressWarnings(set.seed(1, "Wichmann-Hill", "Box-Muller", "Rounding"))
  rnorm(1)
  expect_identical(of_task(17L), expected)
  suppressWarnings(RNGkind(normal.kind = "Box-Muller", sample.kind = "Rounding"))
  rnorm(1)
  expect_identical(of_task(17), expected)
  restore(c(10403L, 1L))
  expect_identical(of_task(17), expected)
  use_task(paste0(" ", toupper(family), "\n"), 17)
  expect_identical(mixture(), expected)
})

test_that("other packages draw from the task", {
  skip_if_not_installed("MASS")
  use_task(family, 17)
  expected <- rnorm(5)
  use_task(family, 17)
  expect_equal(abs(c(MASS::mvrnorm(5, 0, 1))), abs(expected))
})

test_that("every bit of a task counts", {
  firsts <- vapply(c(0, 2^(0:47), 2^48 - 1), function(task) of_task(task)[1], 0)
  expect_identical(anyDuplicated(firsts), 0L)
})

test_that("a bad family or task is named, and the task in use goes on", {
  expected <- of_task(17)
  use_task(family, 17)
  refused <- function(code, text) expect_error(code, text, class = "trueorbit_error", fixed = TRUE)
  refused(use_task(family, 2^48), "281474976710656")
  for (task in list(-1, 1.5, NA, NaN, Inf, 1e300, "17", TRUE, NULL, 1:2, factor(17))) {
    refused(use_task(family, task), "task is ")
  }
  refused(use_task("pi", 17), "\"pi\"")
  refused(use_task(sub("d$", "f", family), 17), "prime")
  for (bad in list(17, NA_character_, c(family, family), NULL)) {
    refused(use_task(bad, 17), "family is ")
  }
  expect_identical(mixture(), expected)
})

test_that("the end of a chain is an error, which RNGkind can leave", {
  go_to(paste0("chain1-", family, "-17"), 2^53 - 1000)
  expect_length(runif(500), 500)
  expect_error(rnorm(1), class = "trueorbit_out_of_range")
  expect_identical(position(), 2^53)
  RNGkind("default")
  expect_length(rnorm(1), 1)
})
