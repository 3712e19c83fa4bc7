//! Spreads row blocks over threads. The blocks depend on the sizes alone, and their sums are added
//! in order, so the number of threads changes no bit.

use std::any::Any;
use std::ops::Range;
use std::sync::{Mutex, OnceLock, PoisonError};

use orthant_core::Real;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::zeros;

/// The multiplications that make a block worth waking a thread for.
const BLOCK_WORK: usize = 1 << 21;
const MAX_BLOCKS: usize = 64;
/// A block must do this much work for each sum that it keeps a copy of.
const WORK_PER_SUM: usize = 64;
/// The second block gains the most, so it may cost more.
const WORK_PER_SUM_OF_TWO: usize = 16;

type Job<'a, E, T> = dyn Fn(Range<usize>, &mut [E], &mut [T]) + Sync + 'a;

pub(super) struct Threads {
    wanted: Option<usize>,
    /// The threads beside the caller's. They start with the first job that is large enough.
    helpers: OnceLock<Option<ThreadPool>>,
    /// The last job's copies of its sums, zero again, because fresh memory is slow to touch.
    spare: Mutex<Option<Box<dyn Any + Send>>>,
}

impl Threads {
    pub(super) fn new(wanted: Option<usize>) -> Self {
        Self {
            wanted,
            helpers: OnceLock::new(),
            spare: Mutex::new(None),
        }
    }

    /// If no thread can start, the caller's does all the work.
    fn helpers(&self) -> Option<&ThreadPool> {
        let start = || {
            let cores = || std::thread::available_parallelism().map_or(1, usize::from);
            let helpers = self.wanted.unwrap_or_else(cores).min(MAX_BLOCKS) - 1;
            (helpers > 0).then(|| ThreadPoolBuilder::new().num_threads(helpers).build().ok())?
        };
        self.helpers.get_or_init(start).as_ref()
    }

    pub(super) fn over_rows<E: Send, T: Real>(
        &self,
        rows: usize,
        work: usize,
        out: &mut [E],
        sums: &mut [T],
        job: &Job<'_, E, T>,
    ) {
        let blocks_at = |price| work / BLOCK_WORK.max(sums.len().saturating_mul(price));
        let affordable = blocks_at(WORK_PER_SUM).max(blocks_at(WORK_PER_SUM_OF_TWO).min(2));
        let most = affordable.min(rows).min(MAX_BLOCKS);
        if most < 2 {
            return job(0..rows, out, sums);
        }
        // A power of two shares out evenly.
        let (blocks, sum_count) = (1 << most.ilog2(), sums.len());
        let width = out.len() / rows;
        let mut copies = self.take_spare::<T>((blocks - 1) * sum_count);
        let (mut out_left, mut copies_left, mut first_sums) =
            (out, &mut copies[..], Some(&mut *sums));
        let tasks = (0..blocks).filter_map(move |block| {
            let rows = block * rows / blocks..(block + 1) * rows / blocks;
            let out = out_left.split_off_mut(..rows.len() * width)?;
            let sums = first_sums
                .take()
                .or_else(|| copies_left.split_off_mut(..sum_count))?;
            Some((rows, out, sums))
        });
        self.share(tasks.collect(), |(rows, out, sums)| job(rows, out, sums));
        if sum_count > 0 {
            self.collect(&mut copies[..(blocks - 1) * sum_count], sums);
            *self.spare.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(copies));
        }
    }

    /// At least `length` zeros.
    fn take_spare<T: Real>(&self, length: usize) -> Vec<T> {
        if length == 0 {
            return Vec::new();
        }
        let spare = self
            .spare
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take();
        let fitting = spare.and_then(|spare| spare.downcast::<Vec<T>>().ok());
        fitting
            .filter(|spare| spare.len() >= length)
            .map_or_else(|| zeros(length), |spare| *spare)
    }

    /// Adds the copies to the sums, in order, and clears them.
    fn collect<T: Real>(&self, copies: &mut [T], sums: &mut [T]) {
        const STRETCH: usize = 1 << 16;
        let copies = copies.chunks_exact_mut(sums.len());
        let mut copies: Vec<_> = copies.map(|copy| copy.chunks_mut(STRETCH)).collect();
        let tasks = sums.chunks_mut(STRETCH).map(|sums| {
            let parts: Vec<_> = copies.iter_mut().filter_map(Iterator::next).collect();
            (sums, parts)
        });
        self.share(tasks.collect(), |(sums, parts)| {
            for part in parts {
                sums.iter_mut()
                    .zip(part)
                    .for_each(|(sum, term)| *sum += std::mem::take(term));
            }
        });
    }

    /// Runs each task once, on whichever thread is free.
    fn share<Task: Send>(&self, tasks: Vec<Task>, run: impl Fn(Task) + Sync) {
        let (others, queue) = (tasks.len() - 1, Mutex::new(tasks.into_iter()));
        let take_tasks = || {
            while let Some(task) = queue.lock().ok().and_then(|mut queue| queue.next()) {
                run(task);
            }
        };
        match self.helpers() {
            Some(pool) => pool.in_place_scope(|scope| {
                (0..pool.current_num_threads().min(others))
                    .for_each(|_| scope.spawn(|_| take_tasks()));
                take_tasks();
            }),
            None => take_tasks(),
        }
    }
}
