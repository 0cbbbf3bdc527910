\name{distributions}
\alias{distributions}
\alias{draw_uniform}
\alias{draw_integers}
\alias{draw_poisson}
\alias{draw_binomial}
\alias{draw_lognormal}
\alias{draw_gamma}
\alias{draw_beta}
\alias{draw_choice}
\alias{draw_multivariate_normal}
\alias{draw_distinct}
\alias{draw_shuffle}
\title{Distributions that Are the Same in Every Language}
\description{
  These draw from the task of \code{\link{use_task}}, in turn with R's own functions. Their values
  are the same in every language and release, and in any pieces.
}
\usage{
draw_uniform(n, low = 0, high = 1)
draw_integers(n, low, high)
draw_poisson(n, mean)
draw_binomial(n, trials, probability)
draw_lognormal(n, mean = 0, sigma = 1)
draw_gamma(n, shape, scale = 1)
draw_beta(n, a, b)
draw_choice(n, weights)
draw_multivariate_normal(n, mean, covariance)
draw_distinct(n, size = n)
draw_shuffle(x)
}
\arguments{
  \item{n}{how many to draw. For \code{draw_distinct}, as for \code{\link{sample.int}}, how many
    items there are to choose from.}
  \item{low, high}{the range. Integers go up to \code{high - 1}, and must lie within
    \eqn{2^{53}}{2^53} of 0.}
  \item{mean}{the mean, which for a Poisson is at most \eqn{2^{40}}{2^40}. For a lognormal it is that
    of the logarithm.}
  \item{trials, probability}{the number of trials, at most \eqn{2^{40}}{2^40}, and the chance of each.}
  \item{sigma}{the standard deviation of the logarithm.}
  \item{shape, scale}{numbers of 0 or more. The third argument of \code{rgamma} is \code{1 / scale}.}
  \item{a, b}{the shapes, above 0.}
  \item{weights}{a weight of 0 or more for each item. They need not sum to 1.}
  \item{covariance}{a symmetric, positive semidefinite matrix. It may be singular.}
  \item{size}{how many items to choose, without replacement.}
  \item{x}{a vector or a list, or a matrix or a data frame, whose rows are shuffled.}
}
\details{
  From \code{draw_uniform} to \code{draw_beta}, a parameter is one number, or \code{n} of them. A bad
  one, \code{NA} included, is an error that names it, and nothing is drawn.

  A Poisson or binomial count is the exact quantile of what \code{runif} would have given.
}
\value{
  A numeric vector. Whole numbers are integers if all of them fit. \code{draw_choice} and
  \code{draw_distinct} give indices, from 1. \code{draw_multivariate_normal} gives a matrix with a
  vector in each row, and \code{draw_shuffle} gives \code{x} in its new order.
}
\examples{
use_task("c487b7a416fb68039b8b431d", 17)
contact <- draw_gamma(8, shape = 2.5, scale = 0.6)
draw_poisson(8, 4 * contact)
c("rain", "sun")[draw_choice(5, c(3, 1))]
draw_multivariate_normal(3, c(x = 0, y = 1), matrix(c(2, 1, 1, 2), 2))
draw_shuffle(letters)

RNGkind("default")
}
