//! Uses the API of tarn-core that is new in 0.3.0. Never edit this file.

use bytemuck::{Pod, Zeroable, pod_read_unaligned};
use std::mem::{MaybeUninit, offset_of};
use tarn_core::resample::{
    Arrival, Departure, Goal, MAX_SIZE, Outcome, Placement, Plan, Resampler, Resampling, Scale, Scheme,
};
use tarn_core::{
    Answer, Batch, Collectives, Config, Error, ErrorKind, Field, FieldType, Grid, Item, Kernel, Keys, Local,
    MAX_GROUPS, Query, Result, Root, Sample, Sampler, Sampling, Summary, Threads, payload_tag,
};

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
struct Point {
    x: f64,
    y: f64,
}

/// The sample holds all 6 cells of a grid of 3 by 2, so its answers are exact. The weight of a cell is its ID.
const CONFIG: Config = Config::new(100, 42).keys(Keys::ById).payload::<Point>().payload_tag(payload_tag("foobar"));
const WEIGHTS: [f64; 6] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];

fn point_of(index: u64) -> Point {
    Point { x: (index % 3) as f64, y: (index / 3) as f64 }
}

fn sample_by(feed: impl FnOnce(&mut Sampler<'_>) -> Result<()>) -> Result<Sample> {
    let mut sampler = Sampler::new(CONFIG)?;
    feed(&mut sampler)?;
    sampler.select()?;
    assert!(sampler.local_sample_as::<Point>()?.all(|(item, point)| point == point_of(item.id - 1)));
    sampler.gather(Root::All)
}

fn feed_in_every_way() -> Result<()> {
    let points: Vec<Point> = (0..6).map(point_of).collect();
    let expected = sample_by(|sampler| sampler.insert(&Batch::weighted(&WEIGHTS).first_id(1).typed_payloads(&points)))?;
    assert_eq!(expected.iter_as::<Point>()?.len(), 6);
    assert!(expected.iter_as::<f32>().is_err());

    let with_halo = [-1.0, 1.0, 2.0, 3.0, -1.0, -1.0, 4.0, 5.0, 6.0, -1.0];
    let interior = Grid::interior(&with_halo, [3, 2], [1, 0]).within([3, 10], [0, 0]);
    assert_eq!(interior.cell(4), [1, 1]);
    let backwards = [6.0f32, 5.0, 4.0, 3.0, 2.0, 1.0];
    let strided = Grid::strided(&backwards, 5, [3, 2], [-1, -3]).id_steps([1, 3]);
    for sample in [
        sample_by(|sampler| sampler.process_batch_with(&Batch::grid(&interior).first_id(1), point_of))?,
        sample_by(|sampler| sampler.insert_with(&Batch::grid(&strided).first_id(1), point_of))?,
        sample_by(|sampler| sampler.feeder(0).unwrap().insert_with(&Batch::weighted(&WEIGHTS).first_id(1), point_of))?,
        sample_by(|sampler| {
            let mut feeder = sampler.feeder(0).unwrap();
            (1..=6).for_each(|id| feeder.offer_with(id as f64, id, || point_of(id - 1)));
            Ok(())
        })?,
    ] {
        assert_eq!(sample, expected);
    }

    let mut uniform = Sampler::new(Config::new(10, 1).sampling(Sampling::Uniform))?;
    uniform.process_batch(&Batch::grid(&Grid::uniform([1, 2]).within([5, 5], [2, 3])))?;
    assert_eq!(uniform.local_sample()?.map(|(item, _)| item.id).sum::<u64>(), 17 + 22);
    Ok(())
}

fn ask(sampler: &mut Sampler<'_>) -> Result<()> {
    let weight = |item: Item, _: &[u8]| item.weight;
    let two = |_: Item, _: &[u8]| 2.0;
    let y = |_: Item, payload: &[u8]| pod_read_unaligned::<Point>(payload).y;
    let row = |item: Item, payload: &[u8]| Some(y(item, payload) as usize);
    let (summary, sample) = (sampler.summary()?, sampler.gather(Root::All)?);
    for (query, of_row_1) in [
        (Query::count(), 3.0),
        (Query::total(&weight), 15.0),
        (Query::mean(&weight).measure(&two), 5.0),
        (Query::ratio(&weight, &two), 2.5),
        (Query::quantile(0.9, &weight), 6.0),
    ] {
        let (by_group, by_bin) = (query.groups(2, &row), query.bins(&[0.0, 0.5, 1.0], &y));
        let answers = sampler.ask(&by_group)?;
        let Answer { value, standard_error, low, high, effective_items, items, doubtful, .. } = answers[1];
        assert!((value - of_row_1).abs() < 1e-9 && effective_items >= 0.0 && !doubtful);
        assert_eq!((standard_error, low, high, items, by_bin.group_count()), (0.0, value, value, 3, 2));

        assert_eq!(summary.ask(&sample, &by_bin)?, answers);
        let (mut live, mut offline) = ([Answer::default(); 2], [Answer::default(); 2]);
        sampler.ask_into(&by_bin, &mut live)?;
        summary.ask_into(&sample.items, &sample.payloads, &by_group, &mut offline)?;
        assert!(answers == live && answers == offline);
    }
    assert!(sampler.ask(&Query::count().groups(MAX_GROUPS as usize + 1, &row)).is_err());
    Ok(())
}

fn sample_with_a_time() -> Result<()> {
    let batch = Batch::weighted(&WEIGHTS).first_id(1);
    let mut sampler = Sampler::new(CONFIG)?;
    sampler.set_time(7, 0.5)?;
    sampler.process_batch_with(&batch, point_of)?;
    let summary = sampler.summary()?;
    let Summary { step, time, items_seen, weight_seen, weight_complete, .. } = summary;
    assert_eq!((step, time, items_seen, weight_seen, weight_complete), (Some(7), Some(0.5), 6, 21.0, true));
    let Summary { k, size, seed, payload_tag, sampling, keys, .. } = summary;
    assert_eq!((k, size, seed, sampling, keys), (100, 6, 42, Sampling::Weighted, Keys::ById));
    assert_eq!(payload_tag, 0x8594_4171_f739_67e8);
    ask(&mut sampler)?;

    let field = |name, offset| Field::new(name, offset, FieldType::F64, 1);
    sampler.write_points("stored.pvd", &[field("a", offset_of!(Point, x)), field("b", offset_of!(Point, y))], "a,b")?;
    assert!(std::fs::read_to_string("stored.pvd").unwrap().contains("stored_000007.vtp"));

    assert!(Sampler::new(CONFIG.payload_tag(1))?.load([sampler.save()?]).is_err());
    assert_eq!(sampler.set_time(7, 0.5).unwrap_err().kind(), ErrorKind::State);
    sampler.process_batch_with(&batch, point_of)?;
    assert_eq!(sampler.count_repeats()?, 6);
    Ok(())
}

/// The population is a and b on rank 0, and c and d on rank 1. Its copies are a, a, a and d, whatever the seed.
fn equalize(threads: Threads) -> Result<()> {
    let mut resampler = Resampler::distributed(7, threads)?;
    let rank = resampler.collectives().rank() as usize;
    let (weights, names) = ([[6.0, 0.0], [0.0, 2.0]][rank], [b"ab", b"cd"][rank]);
    let mut copies = [0; 2];
    for (scheme, placement, expected) in [
        (Scheme::Pivotal, Placement::Stay, ["aaa", "d"]),
        (Scheme::Pivotal, Placement::FewestMoves, ["aa", "da"]),
        (Scheme::Comb, Placement::InOrder, ["aa", "ad"]),
    ] {
        let how = Resampling::new(4).goal(Goal::Equalize).scale(Scale::Plain).scheme(scheme).placement(placement);
        let outcome = resampler.resample(&Batch::weighted(&weights), &how.generation(9), &mut copies)?;
        let Outcome { total, level, effective_size, size, generation, local_size, first, .. } = outcome;
        assert_eq!((total, level, size, generation, outcome.copy_weight(6.0)), (8.0, 2.0, 4, 9, 2.0));
        assert!((effective_size - 1.6).abs() < 1e-6 && first as usize == rank * expected[0].len());
        let (mut records, mut bytes) = (vec![0; local_size as usize], vec![0; local_size as usize]);
        resampler.move_records(&copies, names, &mut records)?;
        resampler.move_bytes(&copies, names, 1, &mut bytes)?;
        assert!(records == expected[rank].as_bytes() && bytes == records);
    }

    let Plan { departures, arrivals, .. } = resampler.plan(&copies)?;
    let Departure { index, copies: sent, rank: to, .. } = *departures.last().unwrap();
    let Arrival { parents, copies: received, start, rank: from, .. } = arrivals[0];
    assert_eq!((index as usize, sent, to), (rank, 1, 1));
    assert_eq!((parents, received as usize, start, from), (1, 2 - rank, 0, 0));

    let own = Error::new(ErrorKind::Memory, "of the caller");
    let error = if rank == 1 { resampler.refuse(own) } else { resampler.plan(&copies).unwrap_err() };
    assert_eq!((error.kind(), error.rank()), (ErrorKind::Memory, Some(1)));
    Ok(())
}

fn resample_alone() -> Result<()> {
    let mut points = vec![Point { x: 0.0, y: -8.0 }, Point { x: 1.0, y: -1.0 }, Point { x: 1.0, y: -1.0 }];
    let how = Resampling::new(2).goal(Goal::Thin).scale(Scale::Signed).kernel(Kernel::Portable);
    Resampler::new(7)?.resample_vec(&mut points, &how, |point| &mut point.y)?;
    assert_eq!(points, [Point { x: 0.0, y: -8.0 }, Point { x: 1.0, y: -2.0 }]);

    let mut memory = vec![MaybeUninit::uninit(); Resampler::memory_required(1)];
    let mut resampler = Resampler::in_memory(7, Local, &mut memory)?;
    let (logarithms, mut copies) = (Batch::weighted(&[-1000.0, f64::NEG_INFINITY, -1000.0]), [0; 3]);
    resampler.resample(&logarithms, &Resampling::new(2).scale(Scale::Log), &mut copies)?;
    assert_eq!(copies, [1, 0, 1]);
    assert!(resampler.resample(&logarithms, &Resampling::new(MAX_SIZE + 1).scale(Scale::Log), &mut copies).is_err());
    Ok(())
}

fn main() -> Result<()> {
    feed_in_every_way()?;
    sample_with_a_time()?;
    Threads::run(2, equalize).into_iter().collect::<Result<()>>()?;
    resample_alone()?;
    println!("all calls work");
    Ok(())
}
