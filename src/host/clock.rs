//! The time of day, and the time that the process has used.

use std::time::{Duration, SystemTime};

pub fn since_epoch() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

pub struct LocalTime {
    /// Second, minute, hour, day, month and year.
    pub parts: [i64; 6],
    pub is_summer: bool,
    /// Seconds east of Greenwich.
    pub offset: i64,
    pub zone: Vec<u8>,
}

/// The local time at so many seconds after 1970.
pub fn local_time(seconds: i64) -> LocalTime {
    // SAFETY: `tm` is plain data, both pointers are valid for the call, and the zone is a C string or null.
    let (tm, zone) = unsafe {
        let mut tm: libc::tm = std::mem::zeroed();
        libc::localtime_r(&(seconds as libc::time_t), &mut tm);
        (
            tm,
            tm.tm_zone
                .as_ref()
                .map(|zone| std::ffi::CStr::from_ptr(zone).to_bytes().to_vec()),
        )
    };
    let [second, minute, hour, day, month, year] = [
        tm.tm_sec, tm.tm_min, tm.tm_hour, tm.tm_mday, tm.tm_mon, tm.tm_year,
    ]
    .map(i64::from);
    LocalTime {
        parts: [second, minute, hour, day, month + 1, year + 1900],
        is_summer: tm.tm_isdst > 0,
        offset: tm.tm_gmtoff,
        zone: zone.unwrap_or_default(),
    }
}

/// Microseconds that the process has spent in itself and in the system.
pub fn processor_time() -> [i64; 2] {
    // SAFETY: `rusage` is plain data, and the pointer is valid for the call.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime]
        .map(|time| time.tv_sec * 1_000_000 + time.tv_usec as libc::c_long)
}
