//! The open files, by file id.

pub mod outlets;
pub mod pouring;

use std::io;

use super::Cell;
use super::account::{Account, Charge};
use super::throw::Outcome;
use crate::host::Errno;
use crate::host::channel::{BUFFER, Buffering, Channel, Device};
use crate::host::descriptor::Access;

pub const STDIN: Cell = 1 << 44;
pub const STDOUT: Cell = STDIN + 1;
pub const STDERR: Cell = STDIN + 2;
/// An id has its file's index in this many low bits. Above them is a serial number, so a closed file's id stays invalid.
const INDEX_BITS: u32 = 20;
const SERIALS: Cell = 1 << 24;

/// What a program is about to do with its terminal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    /// Read each key as it is typed, unechoed.
    Keys,
    /// Read a line, with echo and editing.
    Lines,
    /// Hand it to another program.
    Nothing,
}

/// Sets the mode of the terminal that is standard input, and may feed that channel what was typed ahead.
pub type TerminalHook = fn(Use, &mut Channel);

/// Standard input, output and error, wherever the host program points them.
pub struct Streams {
    pub channels: [Channel; 3],
    pub terminal: Option<TerminalHook>,
    pub has_colors: bool,
}

impl Streams {
    pub fn set(&mut self, id: Cell, device: Device) {
        let index = (id - STDIN) as usize;
        let access = if id == STDIN {
            Access::Read
        } else {
            Access::Write
        };
        let channel = &mut self.channels[index];
        *channel = Channel::new(device, ["<stdin>", "<stdout>", "<stderr>"][index], access);
        if id == STDERR {
            channel.buffering = Buffering::None;
        } else if channel
            .descriptor()
            .is_ok_and(|descriptor| descriptor.is_terminal)
        {
            channel.buffering = Buffering::Lines;
        }
    }
}

impl Default for Streams {
    fn default() -> Self {
        let channels = [Access::Read, Access::Write, Access::Write]
            .map(|access| Channel::new(Device::Nothing, "", access));
        Streams {
            channels,
            terminal: None,
            has_colors: false,
        }
    }
}

struct Open {
    id: Cell,
    channel: Channel,
    _buffers: Charge,
}

pub struct Files {
    open: Vec<Option<Open>>,
    vacant: Vec<usize>,
    serial: Cell,
    pub terminal: Option<TerminalHook>,
    pub has_colors: bool,
    pub outlets: outlets::Outlets,
}

fn index_of(id: Cell) -> usize {
    id as usize % (1 << INDEX_BITS)
}

pub fn is_standard(id: Cell) -> bool {
    (STDIN..=STDERR).contains(&id)
}

impl Files {
    pub(super) fn new(
        Streams {
            channels,
            terminal,
            has_colors,
        }: Streams,
    ) -> Self {
        let open = (STDIN..).zip(channels).map(|(id, channel)| {
            Some(Open {
                id,
                channel,
                _buffers: Charge::default(),
            })
        });
        Files {
            open: open.collect(),
            vacant: Vec::new(),
            serial: 0,
            terminal,
            has_colors,
            outlets: Default::default(),
        }
    }

    pub fn add(&mut self, channel: Channel, account: &Account) -> Outcome<Cell> {
        let buffers = account.charge(
            if channel.text().is_some() {
                0
            } else {
                BUFFER as u64
            },
            "another open file",
        )?;
        let index = self.vacant.pop().unwrap_or(self.open.len());
        if index >> INDEX_BITS != 0 {
            return Err(Account::refusal("another open file"));
        }
        self.serial = (self.serial + 1) % SERIALS;
        let id = STDIN + (self.serial << INDEX_BITS) + index as Cell;
        self.open
            .resize_with(self.open.len().max(index + 1), || None);
        self.open[index] = Some(Open {
            id,
            channel,
            _buffers: buffers,
        });
        Ok(id)
    }

    #[inline]
    pub fn find(&mut self, id: Cell) -> Option<&mut Channel> {
        self.open
            .get_mut(index_of(id))?
            .as_mut()
            .filter(|open| open.id == id)
            .map(|open| &mut open.channel)
    }

    pub fn look_at(&self, id: Cell) -> Option<&Channel> {
        let open = self.open.get(index_of(id))?.as_ref()?;
        (open.id == id).then_some(&open.channel)
    }

    pub fn get(&mut self, id: Cell) -> io::Result<&mut Channel> {
        self.find(id).ok_or_else(|| Errno::BADF.into())
    }

    /// A standard stream. They are never closed.
    pub fn stream(&self, id: Cell) -> &Channel {
        &self.open[index_of(id)]
            .as_ref()
            .expect("the standard streams stay open")
            .channel
    }

    #[cfg(feature = "console")]
    pub fn stream_mut(&mut self, id: Cell) -> &mut Channel {
        self.find(id).expect("the standard streams stay open")
    }

    /// Takes a file out of the table, unless it is a standard stream.
    pub fn remove(&mut self, id: Cell) -> Option<Channel> {
        self.find(id).filter(|_| !is_standard(id))?;
        self.vacant.push(index_of(id));
        self.open[index_of(id)].take().map(|open| open.channel)
    }

    /// The ids in the order to write them out in: those that cannot block first, and the standard streams last.
    pub fn ids(&self) -> smallvec::SmallVec<[Cell; 8]> {
        let group = |wanted: (bool, bool)| {
            let is_in =
                move |open: &&Open| (open.channel.can_wait(), is_standard(open.id)) == wanted;
            self.open.iter().flatten().filter(is_in).map(|open| open.id)
        };
        [(false, false), (false, true), (true, false), (true, true)]
            .into_iter()
            .flat_map(group)
            .collect()
    }

    pub fn any_open(&self) -> bool {
        self.open.len() - self.vacant.len() > index_of(STDERR) + 1
    }

    pub fn prepare_terminal(&mut self, purpose: Use) {
        if let (Some(hook), Some(input)) = (self.terminal, self.find(STDIN)) {
            hook(purpose, input);
        }
    }
}
