use crate::testing::{decoder, words};

#[test]
fn hard_decisions_give_the_words_of_floating_point() {
    for (code, iterations) in [("7,2", 2), ("7,2", 4), ("6,3", 2), ("5,4", 1), ("8,2", 3)] {
        let [(hard, sent), (float, _)] = ["hard", "float"].map(|quant| {
            let flags = format!("--code {code} --iterations {iterations} --quant {quant}");
            let decoder = decoder(&format!("{flags} --decoder hd-ipa"));
            let (frames, sent) = decoder.typical_frames(Some(1.0)).frames(0..200);
            (words(&decoder, &frames), sent)
        });
        assert!(hard == float && hard != sent, "{code}");
    }
}
