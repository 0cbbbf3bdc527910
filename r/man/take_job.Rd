\name{take_job}
\alias{take_job}
\title{Take a Job from a Server}
\description{
  Gives the family of the job of this name, which is created if it is new. The same name always
  gives the same family, and no other job ever has it. Take it once and send it to the workers,
  which need no server.
}
\usage{
take_job(name, server = NULL, token = NULL, ca = NULL, deadline = NULL,
         must_exist = FALSE)
}
\arguments{
  \item{name}{the job's name.}
  \item{server}{\code{"HOST:PORT"}, or replicas with commas between. The default is
    \env{TRUEORBIT_SERVER}, or else \code{"127.0.0.1:50051"}.}
  \item{token}{the client's token. The default is \env{TRUEORBIT_TOKEN}.}
  \item{ca}{a PEM file with the authority of the server's certificate. The default is
    \env{TRUEORBIT_CA}.}
  \item{deadline}{the seconds for which to keep trying, 30 by default. R cannot be interrupted
    meanwhile.}
  \item{must_exist}{whether a new name is an error, as a mistyped one should be when a run is
    repeated.}
}
\value{The family, as a string of 24 hex digits.}
\seealso{\code{\link{use_task}}, and \link{trueorbit-package} for the errors.}
\examples{
# `trueorbit serve` starts a server.
if (nzchar(Sys.getenv("TRUEORBIT_SERVER"))) {
  family <- take_job("pi")
  use_task(family, 17)
  rnorm(3)
}
}
