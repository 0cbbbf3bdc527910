//! Files for their owner alone. Whoever can read a family can compute its streams.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::Path;

/// Creates a file, or opens the one that another server has just created.
pub fn create(path: &Path) -> io::Result<File> {
    open(OpenOptions::new().append(true).create(true), path)
}

/// Creates a file, unless the name is taken.
pub fn create_new(path: &Path) -> io::Result<File> {
    open(OpenOptions::new().write(true).create_new(true), path)
}

#[cfg(unix)]
fn open(options: &mut OpenOptions, path: &Path) -> io::Result<File> {
    std::os::unix::fs::OpenOptionsExt::mode(options, 0o600).open(path)
}

#[cfg(windows)]
fn open(options: &mut OpenOptions, path: &Path) -> io::Result<File> {
    let file = options.open(path)?;
    restrict(path).map(|()| file)
}

/// Replaces the rights that a file took from its folder. A volume that has none is left as it is.
#[cfg(windows)]
#[allow(unsafe_code)]
pub fn restrict(path: &Path) -> io::Result<()> {
    use std::os::windows::ffi::OsStrExt;
    use std::ptr::null_mut;

    use windows_sys::Win32::Foundation::{ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED, LocalFree};
    use windows_sys::Win32::Security::Authorization::{
        ConvertStringSecurityDescriptorToSecurityDescriptorW as parse, SDDL_REVISION_1,
    };
    use windows_sys::Win32::Security::{DACL_SECURITY_INFORMATION, SetFileSecurityW};

    // Nothing inherited, and every right for the owner, the system and the administrators.
    let text = windows_sys::w!("D:P(A;;FA;;;OW)(A;;FA;;;SY)(A;;FA;;;BA)");
    // The canonical form may be of any length.
    let path = path.canonicalize()?;
    let name: Vec<u16> = path.as_os_str().encode_wide().chain([0]).collect();
    let mut rights = null_mut();
    // SAFETY: both strings end in a NUL. `rights` is used only if it was made, and freed once.
    let failure = unsafe {
        let is_set = parse(text, SDDL_REVISION_1, &raw mut rights, null_mut()) != 0
            && SetFileSecurityW(name.as_ptr(), DACL_SECURITY_INFORMATION, rights) != 0;
        let failure = (!is_set).then(io::Error::last_os_error);
        LocalFree(rights);
        failure
    };
    let has_no_rights = |error: &io::Error| {
        let code = error.raw_os_error().map(i32::cast_unsigned);
        matches!(code, Some(ERROR_INVALID_FUNCTION | ERROR_NOT_SUPPORTED))
    };
    (failure.filter(|error| !has_no_rights(error))).map_or(Ok(()), Err)
}
