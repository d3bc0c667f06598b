//! The jobs that are ready, in the order of their turns. The one that is running stays first, so `pause` only has to
//! move on by one.

use std::ptr::NonNull;

use super::Job;

/// A job's neighbours, while it is in the ring.
#[derive(Clone, Copy)]
pub(super) struct Links {
    next: NonNull<Job>,
    previous: NonNull<Job>,
}

/// Its jobs must stay where they are, and be removed before they are dropped.
#[derive(Default)]
pub(super) struct Ring {
    first: Option<NonNull<Job>>,
}

// SAFETY: the pointers lead to jobs of the same `Tasks`.
unsafe impl Send for Ring {}
// SAFETY: as above.
unsafe impl Send for Links {}

/// # Safety
/// The job must be in the ring.
#[inline(always)]
unsafe fn links<'a>(job: NonNull<Job>) -> &'a mut Links {
    // SAFETY: such a job is alive, and has links.
    unsafe { (*job.as_ptr()).links.as_mut().unwrap_unchecked() }
}

impl Ring {
    #[inline(always)]
    pub fn first(&self) -> Option<NonNull<Job>> {
        self.first
    }

    /// The first job and the next, which may be the same.
    #[inline(always)]
    pub fn first_two(&self) -> Option<(NonNull<Job>, NonNull<Job>)> {
        // SAFETY: the first is in the ring.
        self.first
            .map(|first| (first, unsafe { links(first) }.next))
    }

    /// Moves the start of the ring.
    ///
    /// # Safety
    /// The job must be in it.
    #[inline(always)]
    pub unsafe fn start_at(&mut self, job: NonNull<Job>) {
        self.first = Some(job);
    }

    pub fn rotate(&mut self) {
        self.first = self.first_two().map(|(_, second)| second);
    }

    fn insert_before(&mut self, next: Option<NonNull<Job>>, job: &mut Job) {
        let own = NonNull::from(&mut *job);
        let Some(next) = next else {
            job.links = Some(Links {
                next: own,
                previous: own,
            });
            self.first = Some(own);
            return;
        };
        // SAFETY: both neighbours are in the ring.
        unsafe {
            let previous = std::mem::replace(&mut links(next).previous, own);
            links(previous).next = own;
            job.links = Some(Links { next, previous });
        }
    }

    /// A job that is in the ring already keeps its place.
    pub fn add_last(&mut self, job: &mut Job) {
        if job.links.is_none() {
            self.insert_before(self.first, job);
        }
    }

    pub fn add_first(&mut self, job: &mut Job) {
        self.remove(job);
        self.insert_before(self.first, job);
        self.first = Some(job.into());
    }

    pub fn add_second(&mut self, job: &mut Job) {
        self.remove(job);
        let second = self.first_two().map(|(_, second)| second);
        self.insert_before(second, job);
    }

    pub fn remove(&mut self, job: &mut Job) {
        let Some(Links { next, previous }) = job.links.take() else {
            return;
        };
        let own = NonNull::from(job);
        if self.first == Some(own) {
            self.first = (next != own).then_some(next);
        }
        if next != own {
            // SAFETY: both neighbours are in the ring.
            unsafe { (links(previous).next, links(next).previous) = (next, previous) };
        }
    }
}
