//! The allocator behind `allocate`. Its books are outside flat memory, where no store can spoil them.

use std::collections::{BTreeMap, BTreeSet};

use super::Cell;
use super::throw::{self, Throw};

/// The heap is dealt out in pages. A page holds small blocks of one size, or is part of one large block.
pub const PAGE: u64 = 1 << 16;
pub const GRAIN: u64 = 16;
const LARGEST_SMALL: u64 = PAGE / 2;

#[derive(Default)]
enum Page {
    #[default]
    Other,
    /// `live` has a bit per grain, set where an allocated block starts.
    Small {
        class: usize,
        live: Box<[u64; (PAGE / GRAIN / 64) as usize]>,
    },
    Large {
        pages: u64,
    },
}

#[derive(Default)]
struct Class {
    freed: Vec<u64>,
    /// The part of the class's newest page that was never handed out.
    fresh: std::ops::Range<u64>,
}

pub struct Heap {
    start: u64,
    pages: Vec<Page>,
    classes: Vec<Class>,
    /// Free runs of pages, as first page to length, and again ordered by length.
    runs: BTreeMap<u64, u64>,
    runs_by_length: BTreeSet<(u64, u64)>,
}

pub fn exhausted(size: u64) -> Throw {
    Throw::new(
        throw::ALLOCATE_FAILED,
        format!("cannot allocate {size} bytes (raise the limit with --memory)"),
    )
}

/// Sizes step by a grain up to 256 bytes, then by four steps to each doubling.
fn class_of(size: u64) -> usize {
    let last = size.max(1) - 1;
    if last < 256 {
        return (last / GRAIN) as usize;
    }
    let shift = last.ilog2() - 2;
    (4 * u64::from(shift - 3) + (last >> shift)) as usize
}

fn class_size(class: usize) -> u64 {
    let class = class as u64;
    if class < 16 {
        (class + 1) * GRAIN
    } else {
        (class % 4 + 5) << (class / 4 + 2)
    }
}

impl Heap {
    pub fn new(start: Cell, end: Cell) -> Self {
        let mut heap = Heap {
            start: start as u64,
            pages: Vec::new(),
            classes: (0..=class_of(LARGEST_SMALL))
                .map(|_| Class::default())
                .collect(),
            runs: BTreeMap::new(),
            runs_by_length: BTreeSet::new(),
        };
        // The last page stays unused: native code leaves accesses near the end of memory to threaded code.
        heap.add_run(0, (end - start) as u64 / PAGE - 1);
        heap
    }

    #[inline]
    pub(super) fn allocate(&mut self, size: u64) -> Option<Cell> {
        let offset = if size <= LARGEST_SMALL {
            self.allocate_small(class_of(size))?
        } else {
            self.allocate_large(size)?
        };
        Some((self.start + offset) as Cell)
    }

    fn allocate_small(&mut self, class: usize) -> Option<u64> {
        let offset = match self.classes[class].freed.pop() {
            Some(offset) => offset,
            None => self.carve(class)?,
        };
        if let Page::Small { live, .. } = &mut self.pages[(offset / PAGE) as usize] {
            let grain = offset % PAGE / GRAIN;
            live[grain as usize / 64] |= 1 << (grain % 64);
        }
        Some(offset)
    }

    fn carve(&mut self, class: usize) -> Option<u64> {
        let size = class_size(class);
        if self.classes[class].fresh.start + size > self.classes[class].fresh.end {
            let offset = self.take_pages(
                1,
                Page::Small {
                    class,
                    live: Box::new([0; _]),
                },
            )?;
            self.classes[class].fresh = offset..offset + PAGE;
        }
        self.classes[class].fresh.start += size;
        Some(self.classes[class].fresh.start - size)
    }

    #[inline(never)]
    fn allocate_large(&mut self, size: u64) -> Option<u64> {
        let pages = size.div_ceil(PAGE);
        self.take_pages(pages, Page::Large { pages })
    }

    #[inline(never)]
    fn take_pages(&mut self, count: u64, page: Page) -> Option<u64> {
        let (length, first) = self.shortest_run(count).or_else(|| {
            self.reclaim_empty_pages();
            self.shortest_run(count)
        })?;
        self.remove_run(first, length);
        self.add_run(first + count, length - count);
        if self.pages.len() <= first as usize {
            self.pages.resize_with(first as usize + 1, Page::default);
        }
        self.pages[first as usize] = page;
        Some(first * PAGE)
    }

    fn shortest_run(&self, least_length: u64) -> Option<(u64, u64)> {
        self.runs_by_length
            .range((least_length, 0)..)
            .next()
            .copied()
    }

    /// An emptied page stays with its class, which keeps `free` short, until another size needs the room.
    #[cold]
    fn reclaim_empty_pages(&mut self) {
        let mut shrunk_classes = BTreeSet::new();
        for index in 0..self.pages.len() {
            if let Page::Small { class, live } = &self.pages[index]
                && live.iter().all(|&bits| bits == 0)
            {
                shrunk_classes.insert(*class);
                self.pages[index] = Page::Other;
                self.free_pages(index as u64, 1);
            }
        }
        let is_kept =
            |offset: u64| matches!(self.pages[(offset / PAGE) as usize], Page::Small { .. });
        for class in shrunk_classes {
            let Class { freed, fresh } = &mut self.classes[class];
            freed.retain(|&offset| is_kept(offset));
            if !fresh.is_empty() && !is_kept(fresh.start) {
                *fresh = 0..0;
            }
        }
    }

    fn add_run(&mut self, first: u64, length: u64) {
        if length > 0 {
            self.runs.insert(first, length);
            self.runs_by_length.insert((length, first));
        }
    }

    fn remove_run(&mut self, first: u64, length: u64) {
        self.runs.remove(&first);
        self.runs_by_length.remove(&(length, first));
    }

    /// The room in the allocated block that starts at `address`.
    pub fn capacity(&self, address: Cell) -> Option<u64> {
        let offset = (address as u64)
            .checked_sub(self.start)
            .filter(|offset| offset % GRAIN == 0)?;
        let grain = offset % PAGE / GRAIN;
        match self.pages.get(usize::try_from(offset / PAGE).ok()?)? {
            Page::Small { class, live } if live[grain as usize / 64] >> (grain % 64) & 1 != 0 => {
                Some(class_size(*class))
            }
            Page::Large { pages } if grain == 0 => Some(pages * PAGE),
            _ => None,
        }
    }

    /// Gives the block's capacity, or `None` unless `address` is an allocated block.
    #[inline]
    pub(super) fn free(&mut self, address: Cell) -> Option<u64> {
        let size = self.capacity(address)?;
        let offset = address as u64 - self.start;
        match &mut self.pages[(offset / PAGE) as usize] {
            Page::Small { class, live } => {
                let grain = offset % PAGE / GRAIN;
                live[grain as usize / 64] &= !(1 << (grain % 64));
                self.classes[*class].freed.push(offset);
            }
            page => {
                *page = Page::Other;
                self.free_pages(offset / PAGE, size / PAGE);
            }
        }
        Some(size)
    }

    #[inline(never)]
    fn free_pages(&mut self, mut first: u64, mut length: u64) {
        if let Some(&after) = self.runs.get(&(first + length)) {
            self.remove_run(first + length, after);
            length += after;
        }
        if let Some((&start, &before)) = self.runs.range(..first).next_back()
            && start + before == first
        {
            self.remove_run(start, before);
            (first, length) = (start, length + before);
        }
        self.add_run(first, length);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_size_gets_the_smallest_class_that_holds_it() {
        for size in 1..=LARGEST_SMALL {
            let class = class_of(size);
            assert!(
                class_size(class) >= size && class_size(class).is_multiple_of(GRAIN),
                "{size}"
            );
            assert!(class == 0 || class_size(class - 1) < size, "{size}");
        }
    }

    #[test]
    fn blocks_never_overlap_while_a_crowded_heap_changes_sizes() {
        let mut heap = Heap::new(0, 9 * PAGE as Cell);
        let mut blocks: Vec<(Cell, u64)> = Vec::new();
        for (round, size) in [48, 5000, 16, 70_000, 300, 32_768, 48, 20_000]
            .into_iter()
            .cycle()
            .take(64)
            .enumerate()
        {
            blocks
                .extend(std::iter::from_fn(|| heap.allocate(size)).map(|address| (address, size)));
            blocks.sort_unstable();
            assert!(
                blocks
                    .windows(2)
                    .all(|pair| pair[0].0 + pair[0].1 as Cell <= pair[1].0),
                "round {round}"
            );
            let kept = blocks.swap_remove(round * 7919 % blocks.len());
            assert!(
                blocks
                    .drain(..)
                    .all(|(address, size)| heap.free(address) >= Some(size)),
                "round {round}"
            );
            blocks.push(kept);
        }
        heap.free(blocks[0].0);
        assert_eq!(heap.allocate(8 * PAGE), Some(0));
    }
}
