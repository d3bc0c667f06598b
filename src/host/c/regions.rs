//! Which addresses the process has, so that a pointer from C can be checked before it is followed.

use std::ops::Range;

struct Region {
    addresses: Range<usize>,
    is_writable: bool,
}

/// What /proc told when it was last asked. Memory that C has given back since then still counts.
#[derive(Default)]
pub struct Regions(Vec<Region>);

fn parse(line: &str) -> Option<Region> {
    let mut fields = line.split(' ');
    let (start, end) = fields.next()?.split_once('-')?;
    let rights = fields.next().filter(|rights| rights.starts_with('r'))?;
    let [start, end] = [start, end].map(|hex| usize::from_str_radix(hex, 16).ok());
    Some(Region {
        addresses: start?..end?,
        is_writable: rights.starts_with("rw"),
    })
}

impl Regions {
    fn covers(&self, wanted: &Range<usize>, writes: bool) -> bool {
        let first = self
            .0
            .partition_point(|region| region.addresses.end <= wanted.start);
        let mut reached = wanted.start;
        for region in &self.0[first..] {
            if region.addresses.start > reached || writes && !region.is_writable {
                return false;
            }
            reached = region.addresses.end;
            if reached >= wanted.end {
                return true;
            }
        }
        false
    }

    pub fn allow(&mut self, wanted: Range<usize>, writes: bool) -> bool {
        self.covers(&wanted, writes) || {
            let maps = std::fs::read("/proc/self/maps").unwrap_or_default();
            self.0 = String::from_utf8_lossy(&maps)
                .lines()
                .filter_map(parse)
                .collect();
            self.covers(&wanted, writes)
        }
    }
}
