stored <- unname(as.matrix(read.table("seed1.txt")))

test_that("seeds of version 1 resume, and are what is written", {
  restore(stored[1, ])
  expect_identical(bits(rnorm(2)), c("bff229650c02a2a9", "40011f3be72a8b56"))
  restore(stored[2, ])
  expect_identical(bits(rnorm(2)), c("3fe9c23065d18d3f", "3fd6777ddc09dfb4"))
  use_task(family, 17)
  runif(2000)
  expect_identical(global_seed(), stored[1, ])
})

test_that("a saved seed resumes exactly, after any other task or generator", {
  for (draws in c(0, 1, 63, 64, 65, 10000)) {
    use_task(family, 2^31)
    rnorm(draws)
    seed <- global_seed()
    expected <- mixture()
    for (between in expression(NULL, of_task(3), set.seed(1), RNGkind("L'Ecuyer-CMRG"))) {
      eval(between)
      restore(seed)
      expect_identical(mixture(), expected)
    }
  }
})

test_that("a new R resumes a seed, whether the package is loaded before or after", {
  restore(stored[1, ])
  expected <- rnorm(3)
  steps <- expression(library(trueorbit), assign(".Random.seed", seed, globalenv()))
  for (order in list(steps, rev(steps))) {
    drawn <- in_new_r(steps = order, seed = stored[1, ], {
      eval(steps)
      rnorm(3)
    })
    expect_identical(drawn, expected)
  }
})

test_that("loading the package changes nothing", {
  expect_true(in_new_r({
    RNGkind("L'Ecuyer-CMRG", "Box-Muller")
    rm(".Random.seed", envir = globalenv())
    library(trueorbit)
    !exists(".Random.seed") && identical(RNGkind()[1:2], c("L'Ecuyer-CMRG", "Box-Muller"))
  }))
  expect_true(in_new_r({
    set.seed(1)
    expected <- rnorm(3)
    set.seed(1)
    library(trueorbit)
    identical(rnorm(3), expected)
  }))
})

test_that("a damaged seed is refused", {
  restore(replace(stored[1, ], 2, 0L))
  expect_error(runif(1), "damaged", class = "trueorbit_invalid")
  restore(replace(stored[1, ], 5, 2L))
  expect_error(rnorm(1), "prime", class = "trueorbit_invalid")
})

test_that("set.seed starts that task of the family", {
  for (seed in c(0, 42, 2^31 - 1, -1)) {
    expected <- of_task(seed %% 2^32)
    use_task(family, 17)
    set.seed(seed)
    expect_identical(mixture(), expected)
  }
  restore(stored[2, ])
  set.seed(5)
  expect_identical(global_seed()[1:5], stored[2, 1:5])
})

test_that("reseeding at random gives no numbers", {
  for (reseed in expression(
    set.seed(NULL),
    rm(".Random.seed", envir = globalenv()),
    RNGkind(RNGkind("default")[1])
  )) {
    use_task(family, 17)
    eval(reseed)
    expect_error(runif(1), "no task", class = "trueorbit_invalid")
    expect_error(rnorm(1), "no task")
    expect_identical(RNGkind("default")[1], "user-supplied")
  }
  expect_match(in_new_r({
    library(trueorbit)
    set.seed(1, "user-supplied")
    tryCatch(runif(1), error = conditionMessage)
  }), "no family")
})

test_that("naming the kinds that are in force changes nothing", {
  expected <- of_task(17)
  use_task(family, 17)
  do.call(RNGkind, as.list(RNGkind()))
  expect_identical(mixture(), expected)
})

test_that("another kind is wholly R's own", {
  for (kind in c("L'Ecuyer-CMRG", "default")) {
    set.seed(7, kind, "default", "default")
    expected <- list(RNGkind(), global_seed(), mixture())
    for (leave in expression(set.seed(7, kind), c(RNGkind(kind), set.seed(7)))) {
      use_task(family, 17)
      eval(leave)
      expect_identical(list(RNGkind(), global_seed(), mixture()), expected)
    }
    use_task(family, 17)
    rm(".Random.seed", envir = globalenv())
    set.seed(7, kind)
    expect_identical(mixture(), expected[[3]])
  }
})

test_that("code that borrows the generator leaves the task where it was", {
  expected <- of_task(17)
  use_task(family, 17)
  withr::with_seed(1, rnorm(3))
  withr::with_seed(1, rnorm(3), .rng_kind = "Mersenne-Twister")
  expect_identical(mixture(), expected)
})

test_that("another package's generator never takes over in silence", {
  withr::local_dir(withr::local_tempdir())
  writeLines("double *user_unif_rand(void) { static double u = 0.25; return &u; }", "rival.c")
  expect_equal(tools::Rcmd(c("SHLIB", "rival.c"), stdout = FALSE), 0)
  outcomes <- in_new_r({
    library(trueorbit)
    use_task(family, 17)
    dyn.load("rival.so")
    steps <- expression(
      runif(1), set.seed(1), runif(1), use_task(family, 17), RNGkind("default"), use_task(family, 1)
    )
    lapply(steps, function(step) tryCatch(eval(step), trueorbit_error = conditionMessage))
  })
  expect_identical(outcomes[[1]], of_task(17)[1])
  expect_match(unlist(outcomes[c(2, 3, 4, 6)]), "generator of rival")
  expect_identical(outcomes[[5]][1], "user-supplied")

  expect_identical(in_new_r({
    dyn.load("rival.so")
    RNGkind("user-supplied")
    library(trueorbit)
    theirs <- runif(1)
    use_task(family, 17)
    c(theirs, runif(1))
  }), c(0.25, of_task(17)[1]))
})
