tasks <- c(0:5, 2^48 - 1)

# It takes nothing with it to a worker, not even the package.
work <- function(task, family) {
  trueorbit::use_task(family, task)
  c(runif(2), rnorm(2), sample(100, 2), rgamma(2, 0.5))
}
normals <- function(i) rnorm(2)
environment(work) <- environment(normals) <- globalenv()

test_that("tasks give the same in any order, and on any workers", {
  expected <- lapply(tasks, work, family)
  expect_identical(rev(lapply(rev(tasks), work, family)), expected)
  expect_identical(parallel::mclapply(tasks, work, family, mc.cores = 2), expected)
  for (make in c(parallel::makePSOCKcluster, parallel::makeForkCluster)) {
    expect_identical(parallel::parLapply(local_cluster(2, make), tasks, work, family), expected)
  }
})

test_that("a forked worker draws nothing until it has a task", {
  attempt <- function(i) tryCatch(runif(1), trueorbit_invalid = conditionMessage)
  of_task(17)
  for (reseeds in c(TRUE, FALSE)) {
    outcomes <- parallel::mclapply(1:2, attempt, mc.cores = 2, mc.set.seed = reseeds)
    expect_match(unlist(outcomes), "no task")
  }
  cluster <- local_cluster(2, parallel::makeForkCluster)
  expect_match(parallel::parSapply(cluster, 1:2, attempt), "no task")
})

test_that("set.seed or a saved seed gives a forked worker its task", {
  expected <- lapply(1:2, of_task)
  seeds <- lapply(1:2, function(task) {
    use_task(family, task)
    global_seed()
  })
  for (start in c(set.seed, function(task) restore(seeds[[task]]))) {
    for (reseeds in c(TRUE, FALSE)) {
      drawn <- parallel::mclapply(1:2, mc.cores = 2, mc.set.seed = reseeds, function(task) {
        start(task)
        mixture()
      })
      expect_identical(drawn, expected)
    }
  }
})

test_that("clusterSetRNGStream gives R's own streams, to workers with or without the package", {
  cluster <- local_cluster(2)
  streams <- function() {
    parallel::clusterSetRNGStream(cluster, 7)
    parallel::parLapply(cluster, 1:2, normals)
  }
  RNGkind("default", "default", "default")
  expected <- streams()
  own <- of_task(17)

  use_task(family, 17)
  seed <- global_seed()
  expect_identical(streams(), expected)
  expect_identical(mixture(), own)

  rm(".Random.seed", envir = globalenv())
  restore(seed)
  expect_identical(streams(), expected)

  parallel::parLapply(cluster, tasks, work, family)
  expect_identical(streams(), expected)
})

test_that("future.seed gives R's own streams, and a task overrides them", {
  skip_if_not_installed("future.apply")
  RNGkind("default", "default", "default")
  expected <- future.apply::future_lapply(1:2, normals, future.seed = 7)
  by_tasks <- lapply(tasks, work, family)
  expect_identical(future.apply::future_lapply(1:2, normals, future.seed = 7), expected)
  expect_identical(future.apply::future_lapply(tasks, work, family, future.seed = TRUE), by_tasks)
})
