//! What crosses between C and Rust: pointers one way, and statuses the other.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use system::error::{ErrorKind, Result, refuse};

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

pub fn last_error() -> *const c_char {
    // While a thread ends, its text may be gone already.
    LAST_ERROR.try_with(|text| text.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// Runs `work`, and turns an error or a panic into a status of reedbed.h.
pub fn status(work: impl FnOnce() -> Result<()>) -> c_int {
    let (status, text) = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(())) => return 0,
        Ok(Err(error)) => match error.kind() {
            ErrorKind::Mismatch => (1, error.to_string()),
            ErrorKind::Input => (2, error.to_string()),
            _ => (3, error.to_string()),
        },
        Err(_) => (3, "reedbed has a bug, which it described on stderr. Close this codec".into()),
    };
    let _ = LAST_ERROR
        .try_with(|last| last.replace(CString::new(text.replace('\0', " ")).unwrap_or_default()));
    status
}

/// For work that waits for other threads. Rust would give the caller's main thread a handle for that,
/// and never free it, which valgrind reports as a leak.
pub fn on_a_thread<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    // The thread is joined at once, so it cannot outlive what `work` borrows.
    let thread = unsafe { std::thread::Builder::new().spawn_unchecked(work) };
    thread.expect("a thread can be started").join().unwrap_or_else(|panic| resume_unwind(panic))
}

pub fn required<T>(name: &str, value: Option<T>) -> Result<T> {
    value.map_or_else(|| refuse!("`{name}` is NULL"), Ok)
}

/// NULL is the empty text.
pub unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Result<&'a str> {
    if pointer.is_null() {
        return Ok("");
    }
    unsafe { CStr::from_ptr(pointer) }.to_str().or_else(|_| refuse!("`{name}` is not UTF-8"))
}

/// The values in an array of `frames` frames, each of `length`.
fn values<T>(name: &str, pointer: *const T, frames: usize, length: usize) -> Result<usize> {
    match frames.checked_mul(length).filter(|&it| it <= isize::MAX as usize / size_of::<T>()) {
        None => refuse!("no array can hold {frames} frames"),
        Some(1..) if pointer.is_null() => refuse!("`{name}` is NULL"),
        Some(values) => Ok(values),
    }
}

pub unsafe fn input<'a, T>(
    name: &str,
    pointer: *const T,
    frames: usize,
    length: usize,
) -> Result<&'a [T]> {
    Ok(match values(name, pointer, frames, length)? {
        0 => &[],
        values => unsafe { std::slice::from_raw_parts(pointer, values) },
    })
}

pub unsafe fn output<'a, T>(
    name: &str,
    pointer: *mut T,
    frames: usize,
    length: usize,
) -> Result<&'a mut [T]> {
    Ok(match values(name, pointer, frames, length)? {
        0 => &mut [],
        values => unsafe { std::slice::from_raw_parts_mut(pointer, values) },
    })
}

/// An output that the caller may leave out. It is then empty.
pub unsafe fn optional_output<'a, T>(
    pointer: *mut T,
    frames: usize,
    length: usize,
) -> Result<&'a mut [T]> {
    unsafe { output("", pointer, if pointer.is_null() { 0 } else { frames }, length) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(status(|| panic!("planted")), 3);
        assert_eq!(status(|| on_a_thread(|| panic!("planted"))), 3);
        assert!(!unsafe { CStr::from_ptr(last_error()) }.is_empty());
    }
}
