//! Shares jobs among threads.

/// Whether this code runs in a pool of the prover's own.
#[derive(Clone, Copy)]
pub struct Workers {
    has_pool: bool,
}

/// Each idle thread of a pool polls all the others, so a larger pool would spend its time on that.
const MOST_THREADS: usize = 512;

impl Workers {
    /// Does `work` with up to so many threads, or on this one if the system will not start them.
    pub fn with<T: Send>(threads: usize, work: impl FnOnce(Self) -> T + Send) -> T {
        let mut work = Some(work);
        let mut run =
            |has_pool| work.take().expect("a pool that fails to start runs nothing")(Self { has_pool });
        #[cfg(feature = "threads")]
        if threads > 1 {
            let builder = rayon::ThreadPoolBuilder::new().num_threads(threads.min(MOST_THREADS));
            if let Ok(result) =
                builder.build_scoped(rayon::ThreadBuilder::run, |pool| pool.install(|| run(true)))
            {
                return result;
            }
        }
        #[cfg(not(feature = "threads"))]
        let _ = threads;
        run(false)
    }

    /// Calls `job` with each item and its position.
    pub fn for_each<T: Send>(self, items: impl IntoIterator<Item = T>, job: impl Fn(usize, T) + Sync) {
        self.for_each_with(items, || (), |(), position, item| job(position, item));
    }

    /// The same, with scratch space that each thread makes once.
    pub fn for_each_with<T: Send, S>(
        self,
        items: impl IntoIterator<Item = T>,
        scratch: impl Fn() -> S + Sync,
        job: impl Fn(&mut S, usize, T) + Sync,
    ) {
        let queue = std::sync::Mutex::new(Vec::from_iter(items).into_iter().enumerate());
        let next = || queue.lock().ok()?.next();
        self.on_each_thread(&|| {
            let mut space = None;
            while let Some((position, item)) = next() {
                job(space.get_or_insert_with(&scratch), position, item);
            }
        });
    }

    fn on_each_thread(self, work: &(dyn Fn() + Sync)) {
        #[cfg(feature = "threads")]
        if self.has_pool {
            rayon::broadcast(|_| work());
            return;
        }
        work();
    }
}
