//! SIGINT, SIGTERM and SIGHUP ask a long command to save and stop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use anyhow::{Context, Result};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::Exit;

static HUNG_UP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// From now on these signals set the flag instead of ending the process.
    pub fn on_signals() -> Result<Self> {
        let flag = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, flag.clone()).context("cannot handle signals")?;
        }
        #[cfg(unix)]
        if !is_hangup_ignored() {
            for flag in [&flag, &HUNG_UP] {
                signal_hook::flag::register(signal_hook::consts::SIGHUP, flag.clone())
                    .context("cannot handle signals")?;
            }
        }
        Ok(Self(flag))
    }

    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub fn flag(&self) -> Arc<AtomicBool> {
        self.0.clone()
    }

    pub fn exit(&self) -> Exit {
        if self.is_set() { Exit::Stopped } else { Exit::Done }
    }
}

/// Whether the terminal has gone.
pub fn has_hung_up() -> bool {
    HUNG_UP.load(Ordering::Relaxed)
}

/// As under `nohup`. `sigaction` would tell, but only to unsafe code.
#[cfg(unix)]
fn is_hangup_ignored() -> bool {
    let on_linux = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        Some(
            u128::from_str_radix(mask.trim(), 16).ok()? >> (signal_hook::consts::SIGHUP - 1) & 1
                == 1,
        )
    };
    // Elsewhere a child shows it, since it inherits what is ignored.
    on_linux().unwrap_or_else(|| {
        let child = std::process::Command::new("/bin/sh").args(["-c", "kill -HUP $$"]).status();
        child.is_ok_and(|status| status.success())
    })
}

/// Makes a write past the process's file size limit an error to report, like a full disk.
pub fn survive_file_size_limit() -> Result<()> {
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())
        .context("cannot handle signals")?;
    Ok(())
}
