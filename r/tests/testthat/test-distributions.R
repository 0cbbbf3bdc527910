test_that("each gives the known answers, and takes their words", {
  rows <- vectors("^Draw [a-z_]+ chain1")
  tested <- character()
  for (row in Filter(function(row) !row[2] %in% c("normal", "exponential"), rows)) {
    parameters <- as.numeric(row[6 + seq_len(row[6])])
    expected <- row[-seq_len(6 + length(parameters))]
    go_to(row[3], row[4])
    if (row[2] %in% c("integers", "distinct") && any(abs(parameters) > 2^53)) {
      expect_error(answers(row[2], parameters, length(expected)), "whole number")
    } else {
      label <- paste(row[2], toString(parameters))
      expect_identical(answers(row[2], parameters, length(expected)), expected, label = label)
      expect_identical(position(), as.numeric(row[5]))
      tested <- c(tested, paste0("draw_", row[2]))
    }
  }
  expect_setequal(tested, grep("^draw_", getNamespaceExports("trueorbit"), value = TRUE))
})

test_that("counts are R's quantiles of R's uniforms", {
  means <- 10^seq(-1, 6, length.out = 200)
  use_task(family, 17)
  uniforms <- matrix(runif(400), ncol = 2)
  use_task(family, 17)
  expect_equal(draw_poisson(200, means), qpois(uniforms[, 1], means), tolerance = 0)
  trials <- ceiling(means)
  expect_equal(draw_binomial(200, trials, 0.3), qbinom(uniforms[, 2], trials, 0.3), tolerance = 0)
})

test_that("they take turns with R's own draws, at odd positions too", {
  use_task(family, 17)
  runif(1)
  draw_gamma(1, 2.5)
  after <- position()
  expect_identical(after %% 2, 1)
  drawn <- c(runif(2), rnorm(2))
  use_task(family, 18)
  runif(1)
  go_to(paste0("chain1-", family, "-17"), after)
  expect_identical(c(runif(2), rnorm(2)), drawn)
})

test_that("results have the shapes and types that R's own have", {
  use_task(family, 17)
  expect_type(draw_poisson(2, 4), "integer")
  expect_type(draw_poisson(2, c(4, 2^40)), "double")
  expect_identical(draw_integers(1, -2^31, 1 - 2^31), -2^31)
  expect_identical(draw_gamma(0, 1), double())
  expect_identical(draw_poisson(0, double()), integer())
  expect_identical(colnames(draw_multivariate_normal(0, c(x = 0, y = 1), diag(2))), c("x", "y"))
  expect_identical(draw_shuffle(10), 10)
  expect_identical(draw_shuffle(list()), list())
  use_task(family, 17)
  order <- draw_distinct(nrow(cars))
  use_task(family, 17)
  expect_identical(draw_shuffle(cars), cars[order, ])
})

test_that("a bad parameter is named, from 1, and nothing is drawn", {
  use_task(family, 17)
  refused <- function(code, text) {
    expect_error(code, text, class = "trueorbit_invalid", fixed = TRUE)
  }
  refused(draw_gamma(3, c(1, 2, NA)), "shape[3] NaN")
  refused(draw_poisson(1, -1), "mean -1")
  refused(draw_poisson(4, 1:2), "mean")
  refused(draw_poisson(1, "4"), "mean is \"4\"")
  refused(draw_poisson(1:2, 4), "n is ")
  refused(draw_poisson(2^53, 4), "draw fewer")
  refused(draw_binomial(2, c(1, 2.5), 0.5), "trials is 2.5")
  refused(draw_binomial(1, -1, 0.5), "trials -1")
  refused(draw_choice(1, c(1, -1)), "weights[2]")
  refused(draw_multivariate_normal(1, 1:2, diag(c(1, -1))), "covariance[2][2]")
  refused(draw_multivariate_normal(1, 1:2, diag(3)), "covariance")
  refused(draw_distinct(3, 4), "size is 4")
  refused(draw_shuffle(sum), "x is a function")
  expect_identical(position(), 0)
})

test_that("they draw from nothing but a task", {
  use_task(family, 17)
  set.seed(NULL)
  expect_error(draw_beta(1, 2, 5), "no task", class = "trueorbit_invalid")
  RNGkind("default")
  before <- global_seed()
  expect_error(draw_beta(1, 2, 5), "use_task", class = "trueorbit_invalid")
  expect_identical(global_seed(), before)
})
