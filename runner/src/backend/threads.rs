//! Spreads row blocks over threads. The blocks depend on the sizes alone, and their sums are added
//! in order, so the number of threads changes no bit.

use std::ops::Range;
use std::sync::{Mutex, OnceLock};

use orthant_core::Real;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// The multiplications that make a block worth waking a thread for.
const BLOCK_WORK: usize = 1 << 21;
const MAX_BLOCKS: usize = 64;
/// A block must do this much work for each sum that it keeps a copy of.
const WORK_PER_SUM: usize = 64;

type Job<'a, E, T> = dyn Fn(Range<usize>, &mut [E], &mut [T]) + Sync + 'a;

pub(super) struct Threads {
    wanted: Option<usize>,
    /// The threads beside the caller's. They start with the first job that is large enough.
    helpers: OnceLock<Option<ThreadPool>>,
}

impl Threads {
    pub(super) fn new(wanted: Option<usize>) -> Self {
        Self {
            wanted,
            helpers: OnceLock::new(),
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
        let affordable = work / BLOCK_WORK.max(sums.len().saturating_mul(WORK_PER_SUM));
        let most = affordable.min(rows).min(MAX_BLOCKS);
        if most < 2 {
            return job(0..rows, out, sums);
        }
        // A power of two shares out evenly.
        let (blocks, width, sum_count) = (1 << most.ilog2(), out.len() / rows, sums.len());
        let mut copies = vec![T::ZERO; (blocks - 1) * sum_count];
        let (mut out_left, mut copies_left, mut first_sums) =
            (out, &mut copies[..], Some(&mut *sums));
        let queue = Mutex::new((0..blocks).filter_map(move |block| {
            let rows = block * rows / blocks..(block + 1) * rows / blocks;
            let out = out_left.split_off_mut(..rows.len() * width)?;
            let sums = first_sums
                .take()
                .or_else(|| copies_left.split_off_mut(..sum_count))?;
            Some((rows, out, sums))
        }));
        let take_blocks = || {
            while let Some((rows, out, sums)) = queue.lock().ok().and_then(|mut queue| queue.next())
            {
                job(rows, out, sums);
            }
        };
        match self.helpers() {
            Some(pool) => pool.in_place_scope(|scope| {
                (0..pool.current_num_threads().min(blocks - 1))
                    .for_each(|_| scope.spawn(|_| take_blocks()));
                take_blocks();
            }),
            None => take_blocks(),
        }
        for copy in copies.chunks_exact(sum_count.max(1)) {
            sums.iter_mut()
                .zip(copy)
                .for_each(|(sum, &part)| *sum += part);
        }
    }
}
