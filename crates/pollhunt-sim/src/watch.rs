//! How long work is stopped, and how it tells of its progress.

use std::fmt;

/// Whether to give up. It may be asked on any thread, and once true it stays so.
pub type Halt<'a> = &'a (dyn Fn() -> bool + Sync);

/// Whoever follows a long piece of work. The default never stops it, and hears nothing.
pub struct Watch<'a, News> {
    /// Whether to give up.
    pub halt: Halt<'a>,
    /// Hears how far the work has come.
    pub tell: Option<&'a (dyn Fn(News) + Sync)>,
}

impl<'a, News> Watch<'a, News> {
    /// One that only stops the work.
    pub fn until(halt: Halt<'a>) -> Self {
        Self { halt, tell: None }
    }

    /// Whether to give up.
    pub fn should_stop(&self) -> bool {
        (self.halt)()
    }

    /// Passes on `news`, if anyone listens.
    pub fn progress(&self, news: News) {
        if let Some(tell) = self.tell {
            tell(news);
        }
    }
}

impl<News> Default for Watch<'_, News> {
    fn default() -> Self {
        Self::until(&|| false)
    }
}

// Deriving these would ask the same of `News`.
impl<News> Copy for Watch<'_, News> {}

impl<News> Clone for Watch<'_, News> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<News> fmt::Debug for Watch<'_, News> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Watch")
    }
}
