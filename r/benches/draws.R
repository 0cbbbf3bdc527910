# The time of a draw beside R's default generator: Rscript r/benches/draws.R

library(trueorbit)

family <- "c487b7a416fb68039b8b431d"

# Nanoseconds for each of `count` things that `work` does.
time_of <- function(work, count) {
  start <- Sys.time()
  work()
  as.numeric(Sys.time() - start, units = "secs") * 1e9 / count
}

# The best of many short rounds, in turn on each generator.
row <- function(count, ours, theirs = ours) {
  rounds <- replicate(20, {
    use_task(family, 17)
    task <- time_of(ours, count)
    rm(".Random.seed", envir = globalenv())
    set.seed(17, "default", "default")
    c(trueorbit = task, default = time_of(theirs, count))
  })
  apply(rounds, 1, min)
}

many <- 1e5
few <- 2000
print(round(digits = 1, rbind(
  "runif" = row(many, function() runif(many)),
  "rnorm" = row(many, function() rnorm(many)),
  "rgamma" = row(many, function() rgamma(many, 2.5)),
  "sample" = row(many, function() sample(many)),
  "draw_gamma, or rgamma" = row(
    many, function() draw_gamma(many, 2.5), function() rgamma(many, 2.5)
  ),
  "draw_poisson, or rpois" = row(many, function() draw_poisson(many, 4), function() rpois(many, 4)),
  "runif(1)" = row(few, function() for (i in 1:few) runif(1)),
  "new task or seed, and runif(1)" = row(
    few,
    function() for (i in 1:few) c(use_task(family, i), runif(1)),
    function() for (i in 1:few) c(set.seed(i), runif(1))
  )
)))
