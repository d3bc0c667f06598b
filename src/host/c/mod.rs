//! Libraries of C: loading them, calling them, and being called back. Nothing here is safe from what C does.

pub mod building;
pub mod callbacks;
pub mod calls;
pub mod regions;

use std::ffi::{CStr, CString, c_void};

/// A library is never unloaded, so what it gives out stays valid. The handle 0 stands for the process itself.
pub type Library = usize;

fn last_error() -> String {
    // SAFETY: the text lasts until the next call of the loader on this thread.
    let text = unsafe { libc::dlerror().as_ref().map(|start| CStr::from_ptr(start)) };
    text.map_or("its address is 0".into(), |text| {
        text.to_string_lossy().into_owned()
    })
}

fn c_string(name: &[u8]) -> Result<CString, String> {
    CString::new(name).map_err(|_| "the name holds a zero byte".into())
}

fn unless_null(pointer: *mut c_void) -> Result<usize, String> {
    if pointer.is_null() {
        Err(last_error())
    } else {
        Ok(pointer.expose_provenance())
    }
}

/// # Safety
/// This runs the library's own code.
pub unsafe fn open(name: &[u8]) -> Result<Library, String> {
    // SAFETY: the name is a string, and the caller answers for the rest.
    unless_null(unsafe {
        libc::dlopen(c_string(name)?.as_ptr(), libc::RTLD_NOW | libc::RTLD_GLOBAL)
    })
}

/// # Safety
/// `open` must have given the library.
pub unsafe fn symbol(library: Library, name: &[u8]) -> Result<usize, String> {
    let handle = match library {
        0 => libc::RTLD_DEFAULT,
        _ => std::ptr::with_exposed_provenance_mut(library),
    };
    // SAFETY: the name is a string, and the caller answers for the rest.
    unless_null(unsafe { libc::dlsym(handle, c_string(name)?.as_ptr()) })
}

/// Writes out what C has printed, so that it keeps its place among the program's output.
#[inline]
pub fn flush_output() {
    #[cfg(target_os = "linux")]
    // SAFETY: the stream is the C library's own.
    unsafe {
        unsafe extern "C" {
            static stdout: *mut libc::FILE;
            fn __fpending(stream: *mut libc::FILE) -> usize;
        }
        if __fpending(stdout) != 0 {
            libc::fflush(stdout);
        }
    }
}
