//! SIGINT and SIGTERM ask a long command to save and stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::Exit;

pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// From now on these signals set the flag instead of ending the process.
    pub fn on_signals() -> Result<Self> {
        let flag = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, flag.clone()).context("cannot handle signals")?;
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

/// Makes a write past the process's file size limit an error to report, like a full disk.
pub fn survive_file_size_limit() -> Result<()> {
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())
        .context("cannot handle signals")?;
    Ok(())
}
