//! Each kernel against the paper's loop, over random seeds, offsets and chunk sizes.

use rand::RngExt;
use rand_pcg::Pcg64;
use trueorbit::{Family, Generator, Kernel, Layout, Orbit, Seed, StreamId};

use crate::common::{
    CHAIN, are_leading_words, generator, on_each_kernel, random_seed, reference, rng, take,
};

on_each_kernel!(
    any_seed_gives_the_papers_bits,
    long_orbits_bracket_the_root,
    streams_give_the_papers_bits,
    threads_and_chunk_sizes_change_no_word,
);

/// `seed_of`, written again from the format's definition.
fn seed_of(id: StreamId, link: u64) -> Seed {
    const MASK: u128 = u64::MAX as u128;
    let c = id.family().coefficient();
    let mut value = u128::from(id.task()) << 47 | u128::from(link);
    loop {
        for step in 1..=4 {
            let (left, right) = (value >> 48, value % (1 << 48));
            let z = (right + c + step * 0x9e3779b97f4a7c15) & MASK;
            let z = ((z ^ z >> 30) * 0xbf58476d1ce4e5b9) & MASK;
            let z = ((z ^ z >> 27) * 0x94d049bb133111eb) & MASK;
            value = right << 48 | ((left ^ z ^ z >> 31) % (1 << 48));
        }
        if value < c {
            return Seed::new(0, c, -1 - value as i128).unwrap();
        }
    }
}

fn random_stream(rng: &mut Pcg64, layout: Layout) -> StreamId {
    let task = rng.random::<u64>() >> rng.random_range(16..64);
    StreamId::new(layout, Family::draw(|| rng.random()), task).unwrap()
}

fn take_in_chunks(rng: &mut Pcg64, generator: &mut Generator, words: usize) -> Vec<u32> {
    let mut out = Vec::new();
    while out.len() < words {
        let longest = 1 << rng.random_range(0..=words.ilog2());
        out.extend(take(
            generator,
            rng.random_range(0..=longest).min(words - out.len()),
        ));
    }
    out
}

fn any_seed_gives_the_papers_bits(kernel: Kernel) {
    let mut rng = rng();
    for _ in 0..120 {
        let seed = random_seed(&mut rng);
        let expected = reference(&seed, 0, rng.random_range(1..260));
        let mut orbit = Orbit::new(seed.clone()).with_kernel(kernel);
        let mut position = rng.random_range(0..expected.len().min(30));
        while position < expected.len() {
            let mut words = vec![0; rng.random_range(1..40).min(expected.len() - position)];
            orbit.read(position as u64, &mut words).unwrap();
            assert_eq!(
                words,
                expected[position..][..words.len()],
                "{seed} at {position}"
            );
            position += words.len();
        }
    }
}

fn long_orbits_bracket_the_root(kernel: Kernel) {
    let mut rng = rng();
    for _ in 0..40 {
        let seed = random_seed(&mut rng);
        let mut words = vec![0; rng.random_range(1..2 << 13) >> rng.random_range(0..4)];
        Orbit::new(seed.clone())
            .with_kernel(kernel)
            .read(0, &mut words)
            .unwrap();
        assert!(
            are_leading_words(&seed, &words),
            "{seed} to {}",
            words.len()
        );
    }
}

fn streams_give_the_papers_bits(kernel: Kernel) {
    let mut rng = rng();
    for _ in 0..12 {
        let id = random_stream(&mut rng, Layout::Orbit);
        let (offset, words) = (rng.random_range(0..150), rng.random_range(1..150));
        let mut generator = Generator::new(id).with_kernel(kernel);
        generator.seek(offset as u64).unwrap();
        let expected = reference(&seed_of(id, 0), 8 + offset, words);
        assert_eq!(
            take_in_chunks(&mut rng, &mut generator, words),
            expected,
            "{id}"
        );

        let id = random_stream(&mut rng, Layout::Chain);
        let offset = rng.random::<u64>() >> rng.random_range(12..64);
        let mut generator = Generator::new(id).with_kernel(kernel);
        generator.seek(offset).unwrap();
        let links = (1..=10).flat_map(|link| reference(&seed_of(id, offset / 128 + link), 8, 128));
        let expected: Vec<u32> = links.skip(offset as usize % 128).collect();
        let words = take_in_chunks(&mut rng, &mut generator, expected.len());
        assert_eq!(words, expected, "{id} at {offset}");
    }
}

fn threads_and_chunk_sizes_change_no_word(kernel: Kernel) {
    let mut rng = rng();
    for layout in [Layout::Orbit, Layout::Chain] {
        let id = random_stream(&mut rng, layout);
        let expected = take(
            &mut Generator::new(id).with_kernel(Kernel::Portable),
            300_000,
        );
        for threads in [1, 2, 5] {
            let mut generator = Generator::new(id).with_kernel(kernel).with_threads(threads);
            if threads == 2 {
                generator.expect(expected.len() as u64);
            }
            let words = take_in_chunks(&mut rng, &mut generator, expected.len());
            assert!(words == expected, "{id} on {threads} threads");
        }
    }
}

/// No CPU has both NEON and AVX2, so there is always one.
#[test]
fn a_kernel_that_the_cpu_lacks_is_refused_for_the_fastest() {
    let (present, lacking): (Vec<Kernel>, _) =
        Kernel::ALL.iter().partition(|kernel| kernel.is_available());
    let fastest = present.last().unwrap();
    assert_eq!(*fastest == Kernel::Neon, cfg!(not(cpu_lacks_neon)));
    for kernel in lacking {
        let error = generator(CHAIN)
            .with_kernel(kernel)
            .fill(&mut [0])
            .unwrap_err();
        let expected = format!("this CPU cannot run the {kernel} kernel: use {fastest}");
        assert_eq!(error.to_string(), expected);
    }
}
