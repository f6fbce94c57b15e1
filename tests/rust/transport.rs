//! Tests tarn-mpi on three or more ranks. The argument is MPI's threading level: serialized or multiple.

use core::ffi::{c_int, c_void};
use mpi::topology::{Color, InterCommunicator, SimpleCommunicator};
use mpi::traits::{AsRaw, Communicator, FromRaw};
use mpi::{Threading, ffi};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use tarn_core::resample::{Placement, Resampler, Resampling};
use tarn_core::{
    Batch, Collectives, Config, ErrorKind, Keys, Local, Query, Root, Sample, Sampler, Selection, TransportError,
};
use tarn_mpi::Mpi;

const ITEMS: u64 = 3000;
const CONFIG: Config = Config::new(500, 42).keys(Keys::ById).payload::<[u64; 20]>();

type Sent = Result<(), TransportError>;

fn weight_of(id: u64) -> f64 {
    (id % 17) as f64
}

fn own_ids(transport: &impl Collectives) -> std::ops::Range<u64> {
    let (rank, ranks) = (u64::from(transport.rank()), u64::from(transport.ranks()));
    rank * ITEMS / ranks..(rank + 1) * ITEMS / ranks
}

fn fed<C: Collectives>(config: Config, transport: C) -> Sampler<'static, C> {
    let ids: Vec<u64> = own_ids(&transport).collect();
    let mut sampler = Sampler::distributed(config, transport).unwrap();
    for ids in [&ids[..100], &ids[100..]] {
        let weights: Vec<f64> = ids.iter().copied().map(weight_of).collect();
        sampler.process_batch_with(&Batch::weighted(&weights).ids(ids), |index| [ids[index as usize]; 20]).unwrap();
    }
    sampler
}

fn sample_over(config: Config, transport: impl Collectives) -> Sample {
    fed(config, transport).gather(Root::All).unwrap()
}

fn assert_samples_as_one_process(transport: Mpi) {
    assert!(sample_over(CONFIG, transport) == sample_over(CONFIG, Local));
}

fn every_method_gives_the_sample_of_one_process(world: &SimpleCommunicator) {
    let expected = sample_over(CONFIG, Local);
    assert_eq!(expected.iter_as::<[u64; 20]>().unwrap().filter(|(item, ids)| *ids == [item.id; 20]).count(), 500);
    for method in [Selection::Auto, Selection::Pivots(2), Selection::Gather, Selection::Sampled, Selection::Shuffled] {
        assert!(sample_over(CONFIG.selection(method), Mpi::new(world).unwrap()) == expected, "{method:?}");
    }
}

fn copies_are_those_of_one_process(world: &SimpleCommunicator) {
    fn copies_over(transport: impl Collectives) -> (usize, Vec<[f64; 2]>) {
        // The higher ranks are the heavier ones, so copies have to move.
        let mut particles: Vec<_> = own_ids(&transport).map(|id| [id as f64, id as f64]).collect();
        let how = Resampling::new(ITEMS).placement(Placement::InOrder);
        let mut resampler = Resampler::distributed(7, transport).unwrap();
        let outcome = resampler.resample_vec(&mut particles, &how, |particle| &mut particle[1]).unwrap();
        (outcome.first as usize, particles)
    }
    let (first, own) = copies_over(Mpi::new(world).unwrap());
    assert!(own.len() >= ITEMS as usize / world.size() as usize);
    assert!(own == copies_over(Local).1[first..][..own.len()]);
}

/// Notes the longest reduction.
struct Spy {
    transport: Mpi,
    longest: usize,
}

impl Collectives for Spy {
    fn rank(&self) -> u32 {
        self.transport.rank()
    }

    fn ranks(&self) -> u32 {
        self.transport.ranks()
    }

    fn all_reduce(&mut self, send: &[u64], receive: &mut [u64]) -> Sent {
        self.longest = self.longest.max(send.len());
        self.transport.all_reduce(send, receive)
    }

    fn send_receive(&mut self, send: Option<(u32, &[u64])>, receive: Option<(u32, &mut [u64])>) -> Sent {
        self.transport.send_receive(send, receive)
    }

    fn max_message_words(&self) -> usize {
        self.transport.max_message_words()
    }
}

/// Whether MPI gives a user operation only a piece of so many words, if each word is an element.
fn mpi_splits(world: &SimpleCommunicator, words: usize) -> bool {
    static SPLIT: AtomicBool = AtomicBool::new(false);
    // Each word holds the length of the message.
    unsafe extern "C" fn note(from: *mut c_void, _: *mut c_void, count: *mut c_int, _: *mut ffi::MPI_Datatype) {
        // SAFETY: MPI passes so many words.
        SPLIT.fetch_or(unsafe { *count > 0 && *count as u64 != *from.cast::<u64>() }, Relaxed);
    }
    let (send, mut receive) = (vec![words as u64; words], vec![0u64; words]);
    // SAFETY: MPI runs, and both buffers have this length.
    unsafe {
        let (mut operation, commutative) = (ffi::RSMPI_MAX, 1);
        ffi::MPI_Op_create(Some(note), commutative, &raw mut operation);
        let (send, receive) = (send.as_ptr().cast(), receive.as_mut_ptr().cast());
        ffi::MPI_Allreduce(send, receive, words as c_int, ffi::RSMPI_UINT64_T, operation, world.as_raw());
        ffi::MPI_Op_free(&raw mut operation);
    }
    SPLIT.load(Relaxed)
}

fn the_longest_message_is_merged_whole(world: &SimpleCommunicator) {
    // Messages are as long as k calls for, and the sums of many groups fill them.
    let config = CONFIG.k_max(100_000);
    let query = Query::count().groups(ITEMS as usize, &|item, _| Some(item.id as usize));
    let mut sampler = fed(config, Spy { transport: Mpi::new(world).unwrap(), longest: 0 });
    assert!(sampler.ask(&query).unwrap() == fed(config, Local).ask(&query).unwrap());
    let words = sampler.collectives().longest;
    assert_eq!(words, sampler.collectives().max_message_words());
    if mpi_splits(world, words) && world.rank() == 0 {
        println!("this MPI would have split {words} words");
    }
}

fn any_communicator_but_an_intercommunicator_will_do(world: &SimpleCommunicator) {
    let side = world.rank() % 2;
    let half = world.split_by_color(Color::with_value(side)).unwrap();
    let transport = Mpi::new(&half as &dyn Communicator).unwrap();
    assert_eq!((transport.rank(), transport.ranks()), (half.rank() as u32, half.size() as u32));

    // SAFETY: MPI runs, and the ranks 0 and 1 of the world lead the halves.
    let inter = unsafe {
        let mut inter = ffi::RSMPI_COMM_NULL;
        ffi::MPI_Intercomm_create(half.as_raw(), 0, world.as_raw(), 1 - side, 0, &raw mut inter);
        InterCommunicator::from_raw(inter)
    };
    assert_refused(Mpi::new(&inter), ErrorKind::Argument, "intercommunicator");
    // SAFETY: null is allowed.
    assert_refused(unsafe { Mpi::from_raw(ffi::RSMPI_COMM_NULL) }, ErrorKind::Argument, "MPI_COMM_NULL");

    drop((inter, half));
    assert_samples_as_one_process(transport);
    let ring = world.create_cartesian_communicator(&[world.size()], &[true], true).unwrap();
    assert_samples_as_one_process(Mpi::new(&ring).unwrap());
}

fn a_failure_of_mpi_is_returned_and_the_callers_handler_stays(world: &SimpleCommunicator) {
    let mut transport = Mpi::new(world).unwrap();
    match transport.rank() {
        0 => transport.send_receive(Some((1, &[0; 2])), None).unwrap(),
        1 => assert!(transport.send_receive(None, Some((0, &mut [0; 1]))).is_err_and(|error| error.0 > 0)),
        _ => {}
    }
    // SAFETY: MPI runs, and the handler that is fetched is freed.
    unsafe {
        let mut handler = ffi::RSMPI_ERRORS_RETURN;
        ffi::MPI_Comm_get_errhandler(world.as_raw(), &raw mut handler);
        assert!(handler == ffi::RSMPI_ERRORS_ARE_FATAL);
        ffi::MPI_Errhandler_free(&raw mut handler);
    }
}

fn wrong_lengths_and_ranks_never_reach_mpi(world: &SimpleCommunicator) {
    let mut transport = Mpi::new(world).unwrap();
    let refused = Err(TransportError(-1));
    for (send, receive) in [(0, 0), (4, 4), (24, 24), (16, 8), (16_384, 16_384)] {
        assert_eq!(transport.all_reduce(&vec![0; send], &mut vec![0; receive]), refused);
    }
    assert_eq!(transport.all_gather(&[0], &mut [0]), refused);
    // As an `int`, the second would be a wildcard or no process.
    for rank in [transport.ranks(), u32::MAX] {
        assert_eq!(transport.send_receive(Some((rank, &[0])), None), refused);
        assert_eq!(transport.send_receive(None, Some((rank, &mut [0]))), refused);
    }
    assert_samples_as_one_process(transport);
}

fn other_threads_need_the_level_multiple(world: &SimpleCommunicator, level: Threading) {
    let mut sampler = Sampler::distributed(CONFIG, Mpi::new(world).unwrap()).unwrap();
    let ids = own_ids(sampler.collectives());
    let mut feeder = sampler.feeder(0).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| ids.for_each(|id| feeder.offer_with(weight_of(id), id, || [id; 20])));
        scope.spawn(|| match (level, Mpi::new(&SimpleCommunicator::world())) {
            (Threading::Multiple, made) => assert_samples_as_one_process(made.unwrap()),
            (_, made) => assert_refused(made, ErrorKind::State, "needs Threading::Multiple"),
        });
    });
    sampler.select().unwrap();
    assert!(sampler.gather(Root::All).unwrap() == sample_over(CONFIG, Local));
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: tarn_core::Result<T>, kind: ErrorKind, cause: &str) {
    let error = result.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(cause), "{error:?}");
}

fn main() {
    // A rank that unwound would wait for the others in MPI_Finalize.
    std::panic::set_hook(Box::new(|panic| {
        eprintln!("{panic}");
        std::process::exit(1);
    }));
    let level = match std::env::args().nth(1).as_deref() {
        Some("serialized") => Threading::Serialized,
        Some("multiple") => Threading::Multiple,
        other => panic!("{other:?} is no level"),
    };
    let world = SimpleCommunicator::world();
    assert_refused(Mpi::new(&world), ErrorKind::State, "MPI is not running");
    let (universe, provided) = mpi::initialize_with_threading(level).unwrap();
    assert!(provided == level && tarn_mpi::is_running());

    every_method_gives_the_sample_of_one_process(&world);
    copies_are_those_of_one_process(&world);
    the_longest_message_is_merged_whole(&world);
    any_communicator_but_an_intercommunicator_will_do(&world);
    a_failure_of_mpi_is_returned_and_the_callers_handler_stays(&world);
    wrong_lengths_and_ranks_never_reach_mpi(&world);
    other_threads_need_the_level_multiple(&world, level);

    let mut sampler = fed(CONFIG, Mpi::new(&world).unwrap());
    let mut resampler = Resampler::distributed(7, Mpi::new(&world).unwrap()).unwrap();
    drop(universe);
    assert!(!tarn_mpi::is_running());
    assert_refused(Mpi::new(&world), ErrorKind::State, "MPI is not running");
    assert!(sampler.local_sample().unwrap().len() > 0);
    assert_refused(sampler.select(), ErrorKind::Transport, "no longer running");
    let resampled = resampler.resample(&Batch::uniform(1), &Resampling::new(1), &mut [0]);
    assert_refused(resampled, ErrorKind::Transport, "no longer running");
    let rank = sampler.rank();
    drop((sampler, resampler));
    if rank == 0 {
        println!("all checks passed");
    }
}
