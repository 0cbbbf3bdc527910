//! From errors and panics to a status and a message.

use std::any::Any;
use std::cell::RefCell;
use std::ffi::c_char;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::rounding;

/// `trueorbit_status`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(i32)]
#[cfg_attr(not(feature = "client"), allow(dead_code))]
pub enum Status {
    Ok = 0,
    Invalid = 1,
    OutOfRange = 2,
    OutOfMemory = 3,
    Unsupported = 4,
    Unavailable = 5,
    NotFound = 6,
    Refused = 7,
    Internal = 8,
}

pub struct Failure(pub Status, pub String);

pub type Result<T> = std::result::Result<T, Failure>;

impl From<trueorbit::Error> for Failure {
    fn from(error: trueorbit::Error) -> Self {
        use trueorbit::Error;
        let status = match error {
            Error::InvalidId(_) | Error::InvalidSeed(_) | Error::InvalidParameter(_) => {
                Status::Invalid
            }
            Error::OutOfRange(_) => Status::OutOfRange,
            Error::OutOfMemory(_) => Status::OutOfMemory,
            Error::Kernel(_) => Status::Unsupported,
            _ => Status::Internal,
        };
        Failure(status, error.to_string())
    }
}

const MESSAGE_BYTES: usize = 2048;

thread_local! {
    /// An array has no destructor, so `atexit` handlers can still use it.
    static MESSAGE: RefCell<[u8; MESSAGE_BYTES]> = const { RefCell::new([0; MESSAGE_BYTES]) };
}

/// Runs the body of an exported function, so that nothing unwinds into C.
#[inline]
pub fn guard(body: impl FnOnce() -> Result<()>) -> Status {
    rounding::in_default_mode(|| guard_in_any_mode(body))
}

/// The same for a body with no floating-point arithmetic, which saves up to 10 ns.
#[inline]
pub fn guard_in_any_mode(body: impl FnOnce() -> Result<()>) -> Status {
    let body = AssertUnwindSafe(|| body().map_or_else(report, |()| Status::Ok));
    catch_unwind(body).unwrap_or_else(|panic| report(panicked(&*panic)))
}

#[cold]
fn panicked(panic: &(dyn Any + Send)) -> Failure {
    let cause = (panic.downcast_ref::<&str>().copied())
        .or_else(|| panic.downcast_ref::<String>().map(String::as_str))
        .unwrap_or("no message");
    let message = format!("trueorbit panicked ({cause}): this is a bug, so please report it");
    Failure(Status::Internal, message)
}

#[cold]
fn report(Failure(status, mut message): Failure) -> Status {
    while message.len() >= MESSAGE_BYTES {
        message.pop();
    }
    message.push('\0');
    MESSAGE.with_borrow_mut(|kept| kept[..message.len()].copy_from_slice(message.as_bytes()));
    status
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_last_error() -> *const c_char {
    MESSAGE.with(|kept| kept.as_ptr().cast_const().cast())
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::*;

    fn message() -> String {
        MESSAGE.with_borrow(|kept| {
            let text = CStr::from_bytes_until_nul(kept).unwrap();
            text.to_str().unwrap().to_owned()
        })
    }

    #[test]
    fn a_panic_becomes_a_status_that_names_its_cause() {
        assert_eq!(guard(|| panic!("plain")), Status::Internal);
        assert!(message().contains("panicked (plain)"));
        let limb = std::hint::black_box(7);
        assert_eq!(guard(|| panic!("limb {limb}")), Status::Internal);
        assert!(message().contains("panicked (limb 7)"));
    }

    #[test]
    fn a_long_message_is_cut_between_characters() {
        guard(|| Err(Failure(Status::Invalid, "é".repeat(MESSAGE_BYTES))));
        assert_eq!(message(), "é".repeat(MESSAGE_BYTES / 2 - 1));
    }
}
