family <- "c487b7a416fb68039b8b431d"

# What R's generators and ours are to draw alike, by each of the ways into a generator.
mixture <- function() {
  c(runif(3), rnorm(3), sample(1000, 3), rgamma(3, 2.5), rexp(2), rpois(2, 40), rbinom(2, 99, 0.3))
}

of_task <- function(task) {
  use_task(family, task)
  mixture()
}

global_seed <- function() get(".Random.seed", globalenv())
restore <- function(seed) assign(".Random.seed", seed, envir = globalenv())

bits <- function(values) {
  vapply(values, function(x) paste(writeBin(x, raw(), endian = "big"), collapse = ""), "")
}

# A setting that .ci/r makes, for what lies outside the package.
setting <- function(name) {
  testthat::skip_if(Sys.getenv(name) == "", paste(name, "is not set"))
  Sys.getenv(name)
}

# The rows of the vector file that match, each split into its columns.
vectors <- function(pattern) {
  rows <- strsplit(grep(pattern, readLines(setting("TRUEORBIT_VECTORS")), value = TRUE), " ")
  testthat::expect_gt(length(rows), 0)
  rows
}

halves <- function(number) {
  parts <- c(number %/% 2^32, number %% 2^32)
  suppressWarnings(as.integer(ifelse(parts < 2^31, parts, parts - 2^32)))
}

go_to <- function(id, position) {
  parts <- strsplit(id, "-")[[1]]
  use_task(parts[2], as.numeric(parts[3]))
  restore(c(global_seed()[1:7], halves(as.numeric(position))))
}

position <- function() sum(global_seed()[8:9] %% 2^32 * c(2^32, 1))

# Workers of a cluster that have not loaded this package.
local_cluster <- function(workers, make = parallel::makePSOCKcluster, frame = parent.frame()) {
  cluster <- make(workers, master = "127.0.0.1")
  withr::defer(parallel::stopCluster(cluster), frame)
  cluster
}

# The value of the code in a new R, which has the given variables and no warnings.
in_new_r <- function(code, ...) {
  input <- withr::local_tempfile()
  saveRDS(list(substitute(code), list(family = family, ...)), input)
  script <- sprintf(
    "options(warn = 2); x <- readRDS('%s'); saveRDS(eval(x[[1]], x[[2]]), '%s')", input, input
  )
  status <- system2(file.path(R.home("bin"), "Rscript"), c("-e", shQuote(script)))
  testthat::expect_equal(status, 0)
  readRDS(input)
}

# The values of a row of the vector file, as it writes them.
answers <- function(name, parameters, n) {
  from_zero <- function(indices) sprintf("%.0f", indices - 1)
  values <- switch(name,
    choice = from_zero(draw_choice(n, parameters)),
    distinct = from_zero(draw_distinct(parameters, n)),
    shuffle = from_zero(draw_shuffle(seq_len(parameters))),
    multivariate_normal = {
      mean <- parameters[seq_len(sqrt(length(parameters)))]
      covariance <- matrix(parameters[-seq_along(mean)], length(mean))
      bits(t(draw_multivariate_normal(n / length(mean), mean, covariance)))
    },
    do.call(paste0("draw_", name), as.list(c(n, parameters)))
  )
  if (name %in% c("integers", "poisson", "binomial")) {
    sprintf("%.0f", values)
  } else if (is.numeric(values)) {
    bits(values)
  } else {
    values
  }
}
