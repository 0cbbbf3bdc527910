//! Seeking, limits, stopping, saving, and the `rand_core` traits.

use std::sync::atomic::{AtomicUsize, Ordering};

use rand::RngExt;
use trueorbit::rand_core::Rng;
use trueorbit::{Error, Generator, Orbit, StreamId};

use crate::common::{CHAIN, ORBIT, generator, rng, take};

#[test]
fn any_mix_of_seeks_and_draws_gives_the_same_words() {
    let mut rng = rng();
    for id in [ORBIT, CHAIN] {
        let words = take(&mut generator(id), 30_000);
        let mut generator = generator(id);
        for round in 0..2000 {
            if rng.random_bool(0.2) || generator.position() > 20_000 {
                generator.seek(rng.random_range(0..=10 * round)).unwrap();
            }
            let next = &words[generator.position() as usize..];
            let pair = u64::from(next[1]) << 32 | u64::from(next[0]);
            let len = rng.random_range(0..9000) >> rng.random_range(0..12);
            match rng.random_range(0..5) {
                0 => assert_eq!(generator.next_u32(), next[0]),
                1 => assert_eq!(generator.next_u64(), pair),
                2 => assert_eq!(
                    generator.random::<f64>(),
                    (pair >> 11) as f64 / 2f64.powi(53)
                ),
                3 => assert_eq!(take(&mut generator, len), next[..len]),
                _ => {
                    let mut bytes = vec![0; 3 * len];
                    generator.fill_bytes(&mut bytes);
                    assert!(
                        next.iter()
                            .flat_map(|word| word.to_le_bytes())
                            .take(3 * len)
                            .eq(bytes)
                    );
                    assert_eq!(generator.next_u32(), next[(3 * len).div_ceil(4)]);
                }
            }
        }
    }
}

#[test]
fn a_checkpoint_goes_on_exactly() {
    for id in [ORBIT, CHAIN] {
        let mut original = generator(id);
        take(&mut original, 4097);
        let saved = original.checkpoint().to_string();
        assert_eq!(saved, format!("{id}@4097"));
        let mut resumed = Generator::resume(saved.parse().unwrap());
        assert_eq!(take(&mut resumed, 300), take(&mut original, 300));
    }
}

#[test]
fn a_read_past_the_end_fails_and_loses_nothing() {
    let cases = [
        (generator(CHAIN), 1 << 53, "another task"),
        (generator(ORBIT).with_limit(1001), 1001, "chain layout"),
    ];
    for (mut generator, end, advice) in cases {
        assert_eq!(generator.end(), end);
        generator.seek(end - 3).unwrap();
        let error = generator.fill(&mut [0; 4]).unwrap_err();
        assert!(matches!(&error, Error::OutOfRange(message) if message.contains(advice)));
        assert!(generator.seek(end + 1).is_err() && generator.seek(u64::MAX).is_err());
        assert_eq!(generator.position(), end - 3);
        let last = [
            generator.next_u32(),
            generator.next_u32(),
            generator.next_u32(),
        ];
        assert_eq!((generator.fill(&mut []), generator.ready()), (Ok(()), 0));
        generator.seek(end - 3).unwrap();
        assert_eq!(take(&mut generator, 3), last);
    }
    let far = Orbit::new("0,1,-1".parse().unwrap()).read(u64::MAX, &mut [0]);
    assert!(matches!(far, Err(Error::OutOfRange(_))));
}

#[test]
#[should_panic(expected = "use the chain layout")]
fn the_infallible_traits_panic_instead_of_padding() {
    let mut generator = generator(ORBIT).with_limit(3);
    generator.next_u64();
    generator.next_u64();
}

#[test]
fn work_that_is_stopped_at_any_point_can_go_on() {
    let expected = take(&mut generator(ORBIT), 5000);
    let mut generator = generator(ORBIT);
    let mut stops = 0;
    loop {
        let calls = AtomicUsize::new(0);
        match generator.prepare(5000, &|| calls.fetch_add(1, Ordering::Relaxed) >= stops) {
            Err(Error::Stopped) => stops += 1,
            result => break result.unwrap(),
        }
    }
    assert!(stops > 10 && generator.ready() >= 5000);
    assert_eq!(take(&mut generator, 5000), expected);
}

#[test]
fn an_orbit_keeps_what_it_has_computed() {
    let mut generator = generator(ORBIT);
    take(&mut generator, 10_000);
    take(&mut generator, 10);
    assert!(generator.ready() > 9000);
    assert_eq!(generator.prepare(9000, &|| true), Ok(()));
}

#[test]
fn a_first_read_of_any_length_from_anywhere_in_a_link_is_right() {
    let words = take(&mut generator(CHAIN), 8192);
    for start in (0..40).chain([127, 128, 129, 1000, 1023, 2047]) {
        for len in [1, 2, 31, 32, 33, 128, 512, 2047, 2049] {
            let mut generator = generator(CHAIN);
            generator.seek(start as u64).unwrap();
            assert_eq!(take(&mut generator, len), words[start..][..len]);
            assert_eq!(take(&mut generator, len), words[start + len..][..len]);
        }
    }
}

#[test]
fn another_task_gives_the_words_of_a_new_generator() {
    const LAST: u64 = (1 << 48) - 1;
    let mut rng = rng();
    for (id, runs) in [(CHAIN, 200), (ORBIT, 2)] {
        let mut moved = generator(id).with_limit(700);
        let (layout, family, end) = (moved.id().layout(), moved.id().family(), moved.end());
        for _ in 0..runs {
            let first = [0, 40, LAST - 40, rng.random_range(0..LAST)][rng.random_range(0..4)];
            let step = [1, 1, 0, -1, 3, 1 << 46][rng.random_range(0..6)];
            let tasks = std::iter::successors(Some(first), |task| task.checked_add_signed(step));
            let count = rng.random_range(1..90);
            for task in tasks.take_while(|&task| task <= LAST).take(count) {
                moved.set_task(task).unwrap();
                let id = StreamId::new(layout, family, task).unwrap();
                assert_eq!((moved.id(), moved.position(), moved.end()), (id, 0, end));
                let words = take(&mut Generator::new(id), 600);
                let start = [0, 0, 0, 0, 0, 5, 128, 300][rng.random_range(0..8)];
                let len = rng.random_range(0..200) >> rng.random_range(0..6);
                moved.seek(start as u64).unwrap();
                assert_eq!(moved.next_u32(), words[start]);
                assert_eq!(take(&mut moved, len), words[start + 1..][..len]);
            }
        }
    }
}

#[test]
fn a_task_out_of_range_leaves_the_generator_where_it_was() {
    for id in [ORBIT, CHAIN] {
        let words = take(&mut generator(id), 20);
        let mut generator = generator(id);
        take(&mut generator, 10);
        let error = generator.set_task(1 << 48).unwrap_err().to_string();
        assert!(error.contains("task 281474976710656 is too large"));
        assert_eq!(generator.checkpoint().to_string(), format!("{id}@10"));
        assert_eq!(take(&mut generator, 10), words[10..]);
    }
}
