//! A transport that buffers nothing, and counts what goes through it.

use std::sync::{Condvar, Mutex};
use std::time::Duration;
use tarn_core::{Collectives, MAX_MESSAGE_WORDS, Threads, TransportError};

/// For each rank, the messages of its own that have been received.
pub type Receipts = (Mutex<Vec<u64>>, Condvar);

pub struct Unbuffered<'a> {
    threads: Threads,
    receipts: &'a Receipts,
    pub has_all_gather: bool,
    pub has_send_receive: bool,
    pub collectives: u64,
    pub sent_bytes: usize,
    sends: u64,
}

/// Runs `job` on so many ranks, with the shortest messages that are allowed.
pub fn run<R: Send>(ranks: u32, job: impl Fn(Unbuffered<'_>) -> R + Sync) -> Vec<R> {
    let receipts = &(Mutex::new(vec![0; ranks as usize]), Condvar::new());
    Threads::run(ranks, |threads| {
        let (has_all_gather, has_send_receive) = (true, true);
        job(Unbuffered { threads, receipts, has_all_gather, has_send_receive, collectives: 0, sent_bytes: 0, sends: 0 })
    })
}

impl Collectives for Unbuffered<'_> {
    fn rank(&self) -> u32 {
        self.threads.rank()
    }

    fn ranks(&self) -> u32 {
        self.threads.ranks()
    }

    fn all_reduce(&mut self, send: &[u64], receive: &mut [u64]) -> Result<(), TransportError> {
        assert!(send.len() <= MAX_MESSAGE_WORDS);
        self.collectives += 1;
        self.threads.all_reduce(send, receive)
    }

    fn send_receive(
        &mut self,
        send: Option<(u32, &[u64])>,
        receive: Option<(u32, &mut [u64])>,
    ) -> Result<(), TransportError> {
        assert!(self.has_send_receive && send.is_none_or(|(_, message)| message.len() <= MAX_MESSAGE_WORDS));
        self.sent_bytes += send.map_or(0, |(_, message)| size_of_val(message));
        self.sends += u64::from(send.is_some());
        let sender = receive.as_ref().map(|(from, _)| *from as usize);
        self.threads.send_receive(send, receive)?;

        let (receipts, changed) = self.receipts;
        let mut receipts = receipts.lock().unwrap();
        if let Some(sender) = sender {
            receipts[sender] += 1;
            changed.notify_all();
        }
        // The limit only turns a deadlock into a failure.
        let unreceived = |receipts: &mut Vec<u64>| receipts[self.rank() as usize] < self.sends;
        let timed_out =
            changed.wait_timeout_while(receipts, Duration::from_secs(300), unreceived).unwrap().1.timed_out();
        assert!(!timed_out, "the ranks wait for each other");
        Ok(())
    }

    fn can_send_receive(&self) -> bool {
        self.has_send_receive
    }

    fn all_gather(&mut self, send: &[u64], receive: &mut [u64]) -> Result<(), TransportError> {
        assert!(self.has_all_gather);
        self.collectives += 1;
        for other in 0..self.ranks() {
            self.threads.send_receive(Some((other, send)), None)?;
        }
        for (other, place) in (0..).zip(receive.chunks_mut(send.len())) {
            self.threads.send_receive(None, Some((other, place)))?;
        }
        Ok(())
    }

    fn can_all_gather(&self) -> bool {
        self.has_all_gather
    }
}
