//! Serial lines.

use std::io;
use std::os::fd::{AsFd, OwnedFd};

use rustix::io::Errno;
use rustix::termios::{ControlModes, InputModes, OptionalActions, Termios, tcgetattr, tcsetattr};

/// Gives a line its earlier settings back when it is dropped.
pub struct Settings {
    line: OwnedFd,
    earlier: Termios,
}

/// Sets 8 bits, no parity, one stop bit and no flow control, and lets every byte pass as it is.
pub fn make_raw(line: impl AsFd, baud: u32) -> io::Result<Settings> {
    // The speed 0 means to hang up.
    if baud == 0 {
        return Err(Errno::INVAL.into());
    }
    let earlier = tcgetattr(&line)?;
    let mut raw = earlier.clone();
    raw.make_raw();
    raw.set_speed(baud)?;
    raw.control_modes |= ControlModes::CLOCAL | ControlModes::CREAD;
    raw.control_modes -= ControlModes::CSTOPB | ControlModes::CRTSCTS;
    raw.input_modes -= InputModes::IXOFF | InputModes::IXANY;
    let settings = Settings {
        line: line.as_fd().try_clone_to_owned()?,
        earlier,
    };
    tcsetattr(&line, OptionalActions::Now, &raw)?;
    Ok(settings)
}

impl Drop for Settings {
    fn drop(&mut self) {
        // What is under way must leave at the speed that it was written for. Without flow control, that ends.
        while tcsetattr(&self.line, OptionalActions::Drain, &self.earlier) == Err(Errno::INTR) {}
    }
}
