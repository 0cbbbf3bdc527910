//! Taking a job from a server.

#[cfg(feature = "client")]
mod call;
// Windows has no such signal, and on macOS our sockets are made not to raise it.
#[cfg(all(feature = "client", target_os = "linux"))]
mod sigpipe;

use crate::arguments::{OutText, Text, required, write_text};
use crate::status::{Status, guard};

/// `TRUEORBIT_FAMILY_SIZE`.
const FAMILY_SIZE: usize = 25;

/// The arguments of `trueorbit_job_with`.
#[cfg_attr(not(feature = "client"), allow(dead_code))]
struct Request<'a> {
    server: Option<&'a [u8]>,
    token: Option<&'a [u8]>,
    ca: Option<&'a [u8]>,
    deadline: Option<f64>,
    name: &'a [u8],
    must_exist: bool,
}

#[cfg(not(feature = "client"))]
impl Request<'_> {
    fn family(&self) -> crate::status::Result<trueorbit::Family> {
        let message = "this library was built with TRUEORBIT_CLIENT=OFF, so it cannot take a job: \
                       pass it the family that `trueorbit job NAME` prints";
        Err(crate::status::Failure(Status::Unsupported, message.into()))
    }
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_job(server: Text, name: Text, family: OutText<FAMILY_SIZE>) -> Status {
    trueorbit_job_with(server, Text::NULL, Text::NULL, None, name, 0, family)
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_job_with(
    server: Text,
    token: Text,
    ca: Text,
    deadline: Option<&f64>,
    name: Text,
    must_exist: i32,
    family: OutText<FAMILY_SIZE>,
) -> Status {
    guard(|| {
        let family = required("family", family)?;
        write_text(family, "");
        let request = Request {
            server: server.bytes(),
            token: token.bytes(),
            ca: ca.bytes(),
            deadline: deadline.copied(),
            name: required("name", name.bytes())?,
            must_exist: must_exist != 0,
        };
        write_text(family, request.family()?);
        Ok(())
    })
}
