//! The state of the standard streams that the rest of the program relies on.

/// Makes a write to a closed pipe an error, not a signal. Opens /dev/null in place of a closed standard stream, or else
/// the next file to be opened would get its number, and its output.
pub fn prepare_streams() {
    // SAFETY: the only pointer is that of a string.
    unsafe {
        libc::signal(libc::SIGPIPE, libc::SIG_IGN);
        for stream in [libc::STDIN_FILENO, libc::STDOUT_FILENO, libc::STDERR_FILENO] {
            if libc::fcntl(stream, libc::F_GETFD) < 0
                && libc::open(c"/dev/null".as_ptr(), libc::O_RDWR) < 0
            {
                libc::_exit(1);
            }
        }
    }
}
