\name{trueorbit-package}
\alias{trueorbit-package}
\alias{trueorbit}
\docType{package}
\title{Exact Random Streams that Provably Never Overlap}
\description{
  A server gives each job a family of streams, one for each task. \code{\link{take_job}} asks for
  the family, and \code{\link{use_task}} makes a task R's generator. The \link{distributions}
  give the same values in every language. It is not for cryptography.
}
\section{Errors}{
  Each error has the class \code{trueorbit_error}, and one of these:
  \describe{
    \item{\code{trueorbit_invalid}}{a bad argument or seed, or a draw with no task.}
    \item{\code{trueorbit_out_of_range}}{a draw past the end of a chain.}
    \item{\code{trueorbit_unavailable}}{no server could be reached.}
    \item{\code{trueorbit_not_found}}{a job that must exist does not.}
    \item{\code{trueorbit_refused}}{a wrong token, or a limit of the server.}
    \item{\code{trueorbit_unsupported}}{a bad \env{TRUEORBIT_KERNEL}, or a C library with no client.}
    \item{\code{trueorbit_out_of_memory}, \code{trueorbit_internal}}{a fault of the system, the
      library or the server.}
  }
}
\references{
  Saito and Yamaguchi, \url{https://arxiv.org/abs/1706.08472}.
}
\examples{
tryCatch(use_task("mistyped", 17), trueorbit_invalid = conditionMessage)
}
\keyword{package}
