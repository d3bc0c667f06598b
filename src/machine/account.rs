//! The account of what the host keeps for a program outside flat memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::throw::{self, Outcome, Throw};

/// The bytes that are left.
#[derive(Clone)]
pub struct Account(Arc<AtomicU64>);

/// Bytes that go back to their account when this is dropped.
#[derive(Default)]
pub struct Charge {
    account: Option<Account>,
    bytes: u64,
}

impl Account {
    pub(super) fn new(bytes: u64) -> Self {
        Account(Arc::new(AtomicU64::new(bytes)))
    }

    pub fn left(&self) -> u64 {
        self.0.load(Relaxed)
    }

    /// The throw for something that does not fit.
    pub fn refusal(what: &str) -> Throw {
        let limit = "source text, open files, regexes, tasks and changes to mapped files have filled their half of memory";
        Throw::new(
            throw::DICTIONARY_OVERFLOW,
            format!("no room for {what}: {limit} (raise it with --memory)"),
        )
    }

    pub fn charge(&self, bytes: u64, what: &str) -> Outcome<Charge> {
        let mut charge = Charge::default();
        charge
            .add(self, bytes)
            .then_some(charge)
            .ok_or_else(|| Account::refusal(what))
    }
}

impl Charge {
    /// Gives false if the account has not that much.
    pub fn add(&mut self, account: &Account, bytes: u64) -> bool {
        let is_granted = account
            .0
            .fetch_update(Relaxed, Relaxed, |left| left.checked_sub(bytes))
            .is_ok();
        if is_granted {
            self.account.get_or_insert_with(|| account.clone());
            self.bytes += bytes;
        }
        is_granted
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        if let Some(account) = &self.account {
            account.0.fetch_add(self.bytes, Relaxed);
        }
    }
}
