//! Arguments as C passes them, checked as far as they can be.

use std::ffi::{CStr, c_char};
use std::fmt::Display;
use std::mem::MaybeUninit;
use std::ptr::NonNull;
use std::str::FromStr;

use crate::status::{Failure, Result, Status};

/// Where a result goes.
pub type Out<'a, T> = Option<&'a mut MaybeUninit<T>>;

/// Where text goes: an array of the size that the header names.
pub type OutText<'a, const SIZE: usize> = Option<&'a mut [MaybeUninit<u8>; SIZE]>;

#[cold]
pub fn invalid(message: String) -> Failure {
    Failure(Status::Invalid, message)
}

#[inline]
pub fn required<T>(name: &str, pointer: Option<T>) -> Result<T> {
    pointer.ok_or_else(|| invalid(format!("{name} is a null pointer")))
}

/// No number that we take is as large as 2⁶³, so such a one was negative before C converted it.
pub fn natural(name: &str, number: u64) -> Result<u64> {
    match number.cast_signed() {
        0.. => Ok(number),
        negative => Err(invalid(format!("{name} {negative} is negative"))),
    }
}

pub fn write_text<const SIZE: usize>(out: &mut [MaybeUninit<u8>; SIZE], text: impl Display) {
    let text = format!("{text}\0");
    for (slot, byte) in out[..text.len()].iter_mut().zip(text.bytes()) {
        slot.write(byte);
    }
}

/// A `const char *`. Only C makes one, and it is null or a string that outlasts the call.
#[repr(transparent)]
pub struct Text(*const c_char);

impl Text {
    pub const NULL: Text = Text(std::ptr::null());

    pub fn bytes(&self) -> Option<&[u8]> {
        // SAFETY: what is not null is a string, as the type says.
        (!self.0.is_null()).then(|| unsafe { CStr::from_ptr(self.0) }.to_bytes())
    }

    pub fn parse<T: FromStr<Err = trueorbit::Error>>(&self, name: &str) -> Result<T> {
        Ok(String::from_utf8_lossy(required(name, self.bytes())?).parse()?)
    }
}

/// An array. Only C makes one, and it is null or as long as the count beside it.
#[repr(transparent)]
pub struct Array<T>(*mut T);

impl<T> Array<T> {
    pub fn cast<U>(&self) -> Array<U> {
        Array(self.0.cast())
    }

    pub fn address(&self) -> usize {
        self.0.addr()
    }

    /// The values to fill.
    ///
    /// # Safety
    ///
    /// `count` is the one that C passed with the array, in values of `T`.
    #[inline]
    pub unsafe fn values(&mut self, count: usize) -> Result<&mut [T]> {
        // SAFETY: the caller's array has `count` values, and nothing else uses it during the call.
        Ok(unsafe { self.checked("out", count)?.as_mut() })
    }

    /// The values to read.
    ///
    /// # Safety
    ///
    /// As for [`values`](Self::values). They must not be kept past the call, or past a write.
    #[inline]
    pub unsafe fn given<'a>(&self, name: &str, count: usize) -> Result<&'a [T]> {
        // SAFETY: the caller's array has `count` values.
        Ok(unsafe { self.checked(name, count)?.as_ref() })
    }

    #[inline]
    fn checked(&self, name: &str, count: usize) -> Result<NonNull<[T]>> {
        let start = match count {
            0 => NonNull::dangling(),
            _ => required(name, NonNull::new(self.0))?,
        };
        if count > isize::MAX as usize / size_of::<T>() {
            let count = count.cast_signed();
            return Err(invalid(format!("count {count} is no array's length")));
        }
        if !start.is_aligned() {
            let size = size_of::<T>();
            return Err(invalid(format!("{name} is not aligned to {size} bytes")));
        }
        Ok(NonNull::slice_from_raw_parts(start, count))
    }
}
