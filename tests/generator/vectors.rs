//! The known answers of stream format 1.

use trueorbit::{Kernel, Orbit};

use crate::common::{generator, on_each_kernel, reference, take, vectors};

on_each_kernel!(the_vector_file_passes);

fn the_vector_file_passes(kernel: Kernel) {
    for (source, offset, expected) in vectors() {
        let mut words = vec![0; expected.len()];
        if let Ok(seed) = source.parse() {
            Orbit::new(seed)
                .with_kernel(kernel)
                .read(offset, &mut words)
                .unwrap();
        } else {
            let mut generator = generator(source).with_kernel(kernel);
            generator.seek(offset).unwrap();
            words = take(&mut generator, words.len());
        }
        assert_eq!(words, expected, "{source} at {offset}");
    }
}

#[test]
fn the_papers_loop_gives_the_short_vectors() {
    for (source, offset, expected) in vectors() {
        if let (Ok(seed), 0..=100) = (source.parse(), offset) {
            assert_eq!(
                reference(&seed, offset as usize, expected.len()),
                expected,
                "{source}"
            );
        }
    }
}
