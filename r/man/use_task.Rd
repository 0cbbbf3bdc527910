\name{use_task}
\alias{use_task}
\title{Draw from a Task}
\description{
  Makes the start of a task's chain the source of all of R's random numbers: \code{runif},
  \code{rnorm}, \code{sample}, the other distributions, and those of other packages. They then
  depend on the family and the task alone.
}
\usage{
use_task(family, task)
}
\arguments{
  \item{family}{a job's family, from \code{\link{take_job}}.}
  \item{task}{a whole number from 0 to \eqn{2^{48} - 1}{2^48 - 1}. Give each piece of work its own.}
}
\details{
  \code{runif} gives the chain's open uniforms and \code{rnorm} its normals, which are the same in
  every language. R computes its other distributions from those two, so they may change with R's
  version. This package's own \link{distributions} never do.
}
\section{Seeds and kinds}{
  \describe{
    \item{\code{\link{.Random.seed}}}{holds the family, the task and the position. Assigning a saved
      one resumes exactly, in this release and every later one. Load this package before the first
      draw, or else R warns and ignores the seed.}
    \item{\code{\link{set.seed}(n)}}{starts task \code{n} of the same family, or task
      \eqn{2^{32} + n}{2^32 + n} if \code{n} is negative. So remove any call that gives every piece
      of work the same seed.}
    \item{\code{\link{RNGkind}}}{with another kind, such as \code{"default"}, goes back to R's own
      uniforms and normals. So do \code{parallel::clusterSetRNGStream} and \code{future.seed}, on
      their workers.}
  }
  There is no task in a forked process, after \code{set.seed(NULL)}, or once \code{.Random.seed}
  has been removed. A draw is then an error.

  R takes its user-supplied generator from the package that was loaded last. If that is another,
  \code{use_task} and \code{set.seed} fail: load this one after it.
}
\value{\code{NULL}, invisibly.}
\examples{
family <- "c487b7a416fb68039b8b431d"
walk <- function(task) {
  use_task(family, task)
  sum(rnorm(100))
}
identical(lapply(1:4, walk), parallel::mclapply(1:4, walk, mc.cores = 2))

saved <- .Random.seed
runif(2)
assign(".Random.seed", saved, envir = globalenv())
runif(2)

RNGkind("default")
}
