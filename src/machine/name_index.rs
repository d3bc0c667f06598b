//! The hash table of word names. It is kept apart from the headers, so that a search touches little memory.

use super::dictionary::WordId;

const END_OF_CHAIN: u32 = u32::MAX;
/// Marks a word that is in no chain.
const UNLINKED: u32 = u32::MAX - 1;

#[derive(Clone, Copy)]
struct Link {
    hash: u32,
    /// The next older word of the same bucket.
    next: u32,
}

pub struct NameIndex {
    /// The newest word of each chain.
    buckets: Vec<u32>,
    /// By word, up to the newest that has a name.
    links: Vec<Link>,
}

/// Takes eight bytes at a time, with the bit that tells the cases apart set.
#[inline(always)]
pub fn hash_name(name: &[u8]) -> u32 {
    let mix = |hash: u64, chunk: u64| {
        (hash.rotate_left(29) ^ (chunk | 0x2020_2020_2020_2020)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    let (chunks, rest) = name.as_chunks();
    let last = match *rest {
        [] => 0,
        [a, b, c, d, ..] => {
            u64::from(u32::from_le_bytes([a, b, c, d])) << 32
                | u64::from(rest.last_chunk().map_or(0, |&end| u32::from_le_bytes(end)))
        }
        [first, ..] => u64::from_le_bytes([
            first,
            rest[rest.len() / 2],
            rest[rest.len() - 1],
            0,
            0,
            0,
            0,
            0,
        ]),
    };
    let hash = mix(
        chunks.iter().fold(name.len() as u64, |hash, &chunk| {
            mix(hash, u64::from_le_bytes(chunk))
        }),
        last,
    );
    ((hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

/// Most names are too short for a call of `memcmp` to pay.
#[inline(always)]
pub fn is_same(a: &[u8], b: &[u8]) -> bool {
    match (a, b) {
        _ if a.len() != b.len() => false,
        ([a_first, ..], [b_first, ..]) if a.len() < 4 => {
            a_first == b_first && a[a.len() / 2] == b[a.len() / 2] && a.last() == b.last()
        }
        _ if a.len() <= 8 => {
            a.first_chunk::<4>() == b.first_chunk() && a.last_chunk::<4>() == b.last_chunk()
        }
        _ => a == b,
    }
}

impl NameIndex {
    pub fn new() -> Self {
        NameIndex {
            buckets: vec![END_OF_CHAIN; 4096],
            links: Vec::with_capacity(4096),
        }
    }

    fn bucket(&self, hash: u32) -> usize {
        hash as usize & (self.buckets.len() - 1)
    }

    /// The words with this hash, newest first.
    #[inline(always)]
    pub fn candidates(&self, hash: u32) -> impl Iterator<Item = WordId> {
        let mut next = self.buckets[self.bucket(hash)];
        std::iter::from_fn(move || {
            loop {
                let link = self.links.get(next as usize)?;
                let word = WordId(std::mem::replace(&mut next, link.next));
                if link.hash == hash {
                    return Some(word);
                }
            }
        })
    }

    pub fn insert(&mut self, word: WordId, hash: u32) {
        if word.index() >= self.links.len() {
            self.links.resize(
                word.index() + 1,
                Link {
                    hash: 0,
                    next: UNLINKED,
                },
            );
        }
        if self.links.len() > self.buckets.len() {
            self.buckets = vec![END_OF_CHAIN; self.buckets.len() * 4];
            for index in 0..self.links.len() {
                if self.links[index].next != UNLINKED {
                    self.link(index as u32, self.links[index].hash);
                }
            }
        }
        self.link(word.0, hash);
    }

    fn link(&mut self, word: u32, hash: u32) {
        let bucket = self.bucket(hash);
        let (mut newer, mut next) = (None, self.buckets[bucket]);
        while next != END_OF_CHAIN && next > word {
            (newer, next) = (Some(next), self.links[next as usize].next);
        }
        self.links[word as usize] = Link { hash, next };
        *newer.map_or(&mut self.buckets[bucket], |newer| {
            &mut self.links[newer as usize].next
        }) = word;
    }

    /// Removes `first` and all later words.
    pub fn truncate(&mut self, first: WordId) {
        while self.links.len() > first.index()
            && let Some(Link { hash, next }) = self.links.pop()
        {
            if next != UNLINKED {
                let bucket = self.bucket(hash);
                self.buckets[bucket] = next;
            }
        }
    }
}
