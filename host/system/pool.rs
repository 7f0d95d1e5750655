//! A pipeline of one producer, several workers and one consumer, in order and in bounded memory.

use crossbeam::channel::bounded;

use super::threads;
use crate::error::Result;

/// Takes `jobs` on one thread, does each on whichever of `workers` is free, and gives the
/// results to `consume` in the jobs' order. The first error, in that order, ends it. A lone job
/// is done on the caller's thread.
pub fn pipeline<W: Send, J: Send, R: Send>(
    mut jobs: impl Iterator<Item = Result<J>> + Send,
    workers: &mut [W],
    work: impl Fn(&mut W, J) -> Result<R> + Sync,
    mut consume: impl FnMut(R) -> Result<()>,
) -> Result<()> {
    if let (Some(0 | 1), [worker, ..]) = (jobs.size_hint().1, &mut *workers) {
        return jobs.try_for_each(|job| consume(work(worker, job?)?));
    }
    let (job_sender, job_receiver) = bounded(0);
    let (ticket_sender, tickets) = bounded(2 * workers.len());
    std::thread::scope(|scope| {
        // These are dropped on an early return, which lets the threads end.
        let (job_receiver, tickets) = (job_receiver, tickets);
        threads::start(scope, move || {
            for job in jobs {
                let (reply, ticket) = bounded(1);
                let last = job.is_err();
                if ticket_sender.send(ticket).is_err()
                    || job_sender.send((job, reply)).is_err()
                    || last
                {
                    break;
                }
            }
        })?;
        for (number, worker) in workers.iter_mut().enumerate() {
            let (jobs, work) = (job_receiver.clone(), &work);
            let started = threads::start(scope, move || {
                for (job, reply) in jobs {
                    let result = job.and_then(|job| work(worker, job));
                    let failed = result.is_err();
                    if reply.send(result).is_err() || failed {
                        break;
                    }
                }
            });
            // Any one worker can do all the jobs.
            if number == 0 {
                started?;
            }
        }
        drop(job_receiver);
        tickets
            .into_iter()
            .map_while(|ticket| ticket.recv().ok())
            .try_for_each(|result| consume(result?))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Error;

    #[test]
    fn keeps_order_and_stops_an_endless_source_at_the_first_error() {
        let mut seen = Vec::new();
        let work = |_: &mut (), job: u32| {
            if job == 50 { Err(Error::Failed("fifty".into())) } else { Ok(job) }
        };
        let outcome = pipeline((0..).map(Ok), &mut [(); 4], work, |result| {
            seen.push(result);
            Ok(())
        });
        assert_eq!(outcome, Err(Error::Failed("fifty".into())));
        assert_eq!(seen, (0..50).collect::<Vec<_>>());
    }
}
