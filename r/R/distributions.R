# The distributions that are the same in every language.

draw <- function(distribution, count, a, b = double()) {
  .Call(C_draw_values, distribution, a, b, count)
}

draw_uniform <- function(n, low = 0, high = 1) {
  draw("uniform", as_whole(n), as_numbers(low), as_numbers(high))
}

draw_integers <- function(n, low, high) {
  draw("integers", as_whole(n), as_wholes(low), as_wholes(high))
}

draw_poisson <- function(n, mean) {
  draw("poisson", as_whole(n), as_numbers(mean))
}

draw_binomial <- function(n, trials, probability) {
  draw("binomial", as_whole(n), as_wholes(trials), as_numbers(probability))
}

draw_lognormal <- function(n, mean = 0, sigma = 1) {
  draw("lognormal", as_whole(n), as_numbers(mean), as_numbers(sigma))
}

draw_gamma <- function(n, shape, scale = 1) {
  draw("gamma", as_whole(n), as_numbers(shape), as_numbers(scale))
}

draw_beta <- function(n, a, b) {
  draw("beta", as_whole(n), as_numbers(a), as_numbers(b))
}

draw_choice <- function(n, weights) {
  draw("choice", as_whole(n), as_numbers(weights))
}

draw_multivariate_normal <- function(n, mean, covariance) {
  values <- draw("multivariate_normal", as_whole(n), as_numbers(mean), as_numbers(covariance))
  vectors <- matrix(values, ncol = length(mean), byrow = TRUE)
  colnames(vectors) <- names(mean)
  vectors
}

draw_distinct <- function(n, size = n) {
  if (as_whole(size) > as_whole(n)) {
    refuse("size", size, paste("no more than n, which is", n))
  }
  draw("distinct", as_whole(size), as_whole(n))
}

draw_shuffle <- function(x) {
  if (!(is.null(x) || is.atomic(x) || is.list(x)) || length(dim(x)) > 2) {
    refuse("x", x, "a vector, a list, a matrix or a data frame")
  }
  order <- draw_distinct(NROW(x))
  if (length(dim(x)) == 2) x[order, , drop = FALSE] else x[order]
}
