use std::path::PathBuf;

use super::matrix::MatrixFile;
use super::source::Stream;
use super::*;
use decoders::testing::decoder;
use system::fuzz::fuzz;

/// Every small file among the tests' inputs, by name.
fn samples() -> Vec<(PathBuf, Vec<u8>)> {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data");
    let folders = ["inputs", "mat", "encoders", "matrices", "misreads"]
        .map(|folder| std::fs::read_dir(data.join(folder)).unwrap());
    let mut paths: Vec<PathBuf> =
        folders.into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let written = [
        ("full.alist", "4 2\n2 3\n1 2 1 1\n3 2\n1 0\n1 2\n1 0\n2 0\n1 2 3\n2 4 0\n"),
        ("reduced.alist", "4 2\n2 3\n1\n1 2\n1\n2\n"),
        ("tiny.qc", "4 2 3\n\n0 1 0 -1\n2 0 1 0\n"),
        ("numbered.csv", "note,y1,y0,y2\n,V,V,V\nok,1,-2,3\n"),
        ("hex.txt", "# n = 16\nffff\n00ff\n"),
        ("indexed.csv", ",0,1,2,3\n0,1,0,0,1\n1,0,1,0,1\n2,0,0,1,1\n"),
        ("dense.mtx", "%%MatrixMarket matrix array real general\n1 3\n1\n1\n1\n"),
        (
            "sparse.txt",
            "# name: H\n# type: sparse matrix\n# nnz: 2\n# rows: 1\n# columns: 3\n1 1 1\n1 2 1\n",
        ),
    ];
    let stored = paths.into_iter().map(|path| (path.clone(), std::fs::read(path).unwrap()));
    stored.chain(written.map(|(name, text)| (name.into(), text.into()))).collect()
}

fn fuzz_every_reader(test: &str, rounds: u64) {
    let (decoder, context, mut frames, mut codes) =
        (decoder("--code 5,2"), system::Context::default(), 0, 0);
    let mut has_run = false;
    fuzz(test, rounds, &samples(), |path, bytes| {
        has_run = true;
        let stream = || Stream::in_memory(bytes.clone());
        let name = path.file_name().unwrap().to_str().unwrap();
        let format = [("writememh", Format::Memh), ("writememb", Format::Memb)]
            .into_iter()
            .find_map(|(start, format)| name.starts_with(start).then_some(format));
        let file = FileOptions { format, ..FileOptions::default() };
        let modulation = name.starts_with("iq").then_some(Modulation::Bpsk);
        let options = InputOptions { modulation, ..InputOptions::default() };
        let request = Request::for_bits(path, &file, 32, &context);
        let for_llrs = request.clone().with_values(&options, &decoder).unwrap();
        if let Ok(mut llrs) = Llrs::of(stream(), for_llrs, &decoder, FitCheck::default()) {
            while let Ok(Some(batch)) = llrs.read(16) {
                frames += batch.frames.quantised().len() / 32;
            }
        }
        let _ = Words::of(stream(), &Request { n: 16, ..request.clone() })
            .and_then(|it| it.up_to(1000));
        let matrix = MatrixFile {
            request,
            kind: None,
            options: Default::default(),
            bytes: bytes[..].into(),
        };
        codes += u64::from(matrix.code().is_ok());
        let _ = matrix.generator(&codes::Code::new(4, 2).unwrap());
        let _ = curve::parse(stream());
    });
    // The files are read in a process of its own, which `fuzz` starts.
    assert!(
        !has_run || frames as u64 > rounds / 10 && codes > rounds / 200,
        "too few damaged files get past their headers"
    );
}

#[test]
fn no_damaged_file_crashes_a_reader() {
    fuzz_every_reader("tests::no_damaged_file_crashes_a_reader", 5000);
}

#[test]
#[ignore = "slow"]
fn nor_do_many_more() {
    fuzz_every_reader("tests::nor_do_many_more", 200_000);
}

#[test]
#[should_panic(expected = "memory allocation")]
fn the_fuzzer_notices_a_parser_that_trusts_a_size() {
    let samples = [((), vec![0; 4])];
    fuzz("tests::the_fuzzer_notices_a_parser_that_trusts_a_size", 1000, &samples, |(), bytes| {
        let size = bytes.first_chunk().map_or(0, |&size| u32::from_le_bytes(size));
        std::hint::black_box(Vec::<u8>::with_capacity(size as usize));
    });
}
