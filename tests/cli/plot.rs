use crate::support::{Scratch, text};

#[test]
fn a_plot_is_sound_xml_whatever_its_title() {
    let scratch = Scratch::new();
    scratch.run("fer --code 7,2 --ebn0 1.5,2,30 --max-frames 20000 --out run.json").ok();
    let gaps = scratch
        .run("plot run.json --published --title '<a> & \"b\"\u{1}' --out plot.svg")
        .ok()
        .stdout;
    assert!(gaps.contains("| RM(7,2) IPA Q(3:2), 2 iter. |"), "{gaps}");
    let svg = scratch.read("plot.svg");
    let mut reader = quick_xml::Reader::from_str(&svg);
    while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
    assert!(
        svg.contains("&lt;a&gt; &amp;")
            && svg.contains("stroke-dasharray")
            && svg.contains("upper bounds")
    );
    assert!(!svg.contains("NaN") && !svg.contains("inf") && !svg.contains('\u{1}'));
}

#[test]
fn a_plateau_adds_nothing_to_a_gap() {
    let scratch = Scratch::new();
    let gaps = |rates: &[f64], shift: f64| {
        let curve = |shift: f64| {
            let rows =
                rates.iter().zip(0..).map(|(fer, db)| format!("{},{fer}\n", db as f64 + shift));
            format!("ebn0_db,fer\n{}", String::from_iter(rows))
        };
        scratch.write("reference.csv", curve(0.0));
        scratch.write("ours.csv", curve(shift));
        let table = scratch.run("plot ours.csv --against reference.csv --out p.svg").ok().stdout;
        let row = table.lines().last().unwrap().split('|');
        Vec::from_iter(row.skip(2).take(2).map(|cell| cell.trim().to_owned()))
    };
    for rates in [
        &[1.0, 1.0, 1.0, 1.0, 0.5, 0.1, 0.01][..],
        &[0.5, 0.1, 0.1, 0.1, 0.01],
        &[0.99, 1.0, 0.98, 0.3, 0.01, 3.9e-4, 4.1e-4, 3.8e-4, 4.0e-4, 3.9e-4],
    ] {
        assert_eq!(gaps(rates, 0.0), ["+0.000"; 2], "{rates:?}");
        assert_eq!(gaps(rates, 0.7), ["+0.700"; 2], "{rates:?}");
        assert_eq!(gaps(rates, -1.0), ["-1.000"; 2], "{rates:?}");
    }
    for all_plateau in [&[0.1, 0.1][..], &[0.1]] {
        assert_eq!(gaps(all_plateau, 0.0), ["+0.000"; 2]);
        assert_eq!(gaps(all_plateau, 0.5), ["-"; 2]);
    }
}

/// The SVG without its text, which leaves the curves.
fn drawn(scratch: &Scratch, line: &str) -> Vec<String> {
    let svg = scratch.run(&format!("plot {line}")).ok().stdout;
    svg.lines().filter(|line| line.starts_with("<path")).map(String::from).collect()
}

#[test]
fn our_own_csv_and_trace_draw_as_the_run_does() {
    let (scratch, line) =
        (Scratch::new(), "fer --code 5,2 --ebn0 1,3,30 --max-frames 1e4 --out run.json");
    for format in ["csv", "aff3ct"] {
        scratch.write(format, scratch.run(&format!("{line} --format {format}")).ok().stdout);
    }
    for flags in ["", "--ber", "--ml-bound"] {
        assert_eq!(
            drawn(&scratch, &format!("csv {flags}")),
            drawn(&scratch, &format!("run.json {flags}")),
            "{flags}"
        );
        assert_eq!(
            flags.is_empty(),
            drawn(&scratch, "csv") == drawn(&scratch, &format!("csv {flags}"))
        );
    }
    let gaps = scratch.run("plot aff3ct csv --against run.json --out all.svg").ok().stdout;
    assert_eq!(gaps.matches("0.00").count(), 4, "{gaps}");
    assert_eq!(scratch.read("all.svg").matches("Eb/N0 (dB)").count(), 1);
    assert!(scratch.run("plot aff3ct --ber").ok().stdout.contains("upper bounds"));
}

#[test]
fn other_peoples_curves_are_drawn_beside_ours() {
    let scratch = Scratch::new();
    scratch.run("fer --code 5,2 --ebn0 1,2 --out run.json").ok();
    let svg =
        scratch.run("plot {data}/inputs/trace.txt run.json {data}/inputs/curve.csv").ok().stdout;
    assert!(
        svg.contains("Mine") && svg.contains("curve") && svg.matches("Eb/N0 (dB)").count() == 1
    );

    let plain = drawn(&scratch, "{data}/inputs/curve.csv");
    for text in [
        "1 0.2\n2 8e-2\n",
        "1e0,2e-1\n2e0,8e-2\n",
        "# Eb/N0 (dB)  FER\n2.0\t0.08\n1.0\t0.2\n",
        "From a paper\r\nEb/N0;FER;;\r\n1;0,2;;\r\n2;8%;;\r\n",
        ",BER,ebn0_db,BLER\n0,0.05,1,0.2\n1,0.02,2,0.08\n",
        "# Es/N0 | Eb/N0 || FER || ET/RT\n# (dB) | (dB) || || (hhmmss)\n 7 | 1 || 0.5 || 00h00'01 *\r 7 | 1 || 0.2 || 00h00'02\n 8 | 2 || 0.08 || 00h00'09 x\n# End\n",
        "Eb/N0 (dB),FER (%)\n1,20\n2,8%\n",
        "EbNo,BLER\ndB,%\n1,20\n2,8\n",
        "Eb/N0 in dB  FER in percent\n1\t20\n2\t8\n",
        "iterations,EbN0_dB_measured,simFER\n5,1,0.2\n5,2,0.08\n",
        "\x1b[1m# Eb/N0 | FER\x1b[0m\n1 | \x1b[32m0.2\x1b[0m\n2 | 0.08 * |\n",
        "x,ipa\n1,0.2\n2,0.08\n",
        "Polar results\n1 0.2\n2 0.08\n",
        "# FER against Eb/N0, with 95% intervals\n1 0.2\n2 0.08\n",
        "0,1\n1.0,0.2\n2.0,0.08\n",
        "# Eb/N0 | FER\n1 | 0.2 *\n2 | -nan *\n2 | 0.08  *\n",
        "EbNo [dB] | BLER | status\n-----\n1 | 0.5 | iter: 1/9\r1 | 0.2 | done\n2 | 0.08 | done\n\nIt stopped at EbNo = 2.0 dB.\n",
    ] {
        scratch.write("theirs", text);
        assert_eq!(drawn(&scratch, "theirs"), plain, "{text}");
    }
    for (text, cause) in [
        ("0.2,1\n0.08,2\n", "line 2: column 2 must be a number from 0 to 1"),
        ("ebn0,fer\n1,\n2,0.1\n", "line 2: column 2 must be"),
        ("1,0.2,0.1\n", "Name them ebn0_db and fer"),
        ("snr,fer\n1,0.2\n", "against Eb/N0"),
        ("1,0.2\n1,0.1\n", "repeats 1 dB"),
        ("ebn0,ber\n1,0.2\n", "add --ber"),
        ("1,0.0\n", "no point that can be drawn"),
        ("notes\n", "holds no rows"),
        ("EbN0,BER_sim\n3,0.08\n", "add --ber"),
        ("Eb/N0 dB BERsim\n3 0.08\n", "add --ber"),
        ("# BER of my decoder\n3 0.08\n", "add --ber"),
        ("ebn0,fer_a,fer_b\n3,0.08,0.07\n", "Give each curve a file"),
        ("ebn0,ber,fer\n3,0.08,\n4,0.01,\n", "line 2: column 3"),
        ("sigma,fer\n0.9,0.08\n", "column `sigma`"),
        ("p fer\n0.05 0.08\n", "column `p`"),
        ("Rauschen;Fehler\n0,5;0,08\n", "column `Rauschen`"),
        ("Es/N0 (dB)  FER\n0.5\t0.11\n", "column `Es/N0 (dB)`"),
        ("# FER against Es/N0\n0.5 0.11\n", "against Eb/N0"),
        ("Eb/N0 (linear),fer\n2,0.1\n", "`Eb/N0 (linear)` cannot be drawn"),
        ("ebn0,FER (x10^-3)\n2,0.1\n", "`FER (x10^-3)` cannot be drawn"),
        ("ebn0,1-FER\n2,0.9\n", "`1-FER` cannot be drawn"),
        ("ebn0,SER\n2,0.1\n", "`SER` cannot be drawn"),
        (",0,1\n0,1.5,0.1\n1,2.0,0.01\n", "which of its 3 columns"),
        ("ebn0,fer\n1,0.2\nand another curve\n2,0.1\n", "line 3"),
        ("ebn0,fer\n1,0.2\nx,0.1\n", "line 3"),
    ] {
        scratch.write("theirs", text);
        scratch.run("plot theirs").refuses(cause);
    }
    scratch.write("theirs", text("inputs/curve.csv"));
    scratch.run("plot theirs --out theirs").exits(2, "will not overwrite");
}

#[test]
fn the_extension_chooses_the_kind_of_picture() {
    let scratch = Scratch::new();
    let picture = |name: &str, flags: &str| {
        scratch.run(&format!("plot {{data}}/inputs/trace.txt --out {name} {flags}")).ok();
        std::fs::read(scratch.path(name)).unwrap()
    };
    let png = picture("a.PNG", "--label a");
    assert!(png.starts_with(b"\x89PNG\r\n"));
    assert_ne!(png, picture("b.png", "--label b"), "text must be drawn");
    let pdf = String::from_utf8_lossy(&picture("a.pdf", "")).into_owned();
    assert!(pdf.starts_with("%PDF-") && pdf.contains("/FontFile2"), "the font must be inside");
    scratch.run("plot {data}/inputs/trace.txt --out a.PNG --title 誤").exits(2, "has no 誤");
    scratch.run("plot {data}/inputs/trace.txt --out a.eps").exits(2, ".svg, .png or .pdf");
    scratch.run("plot {data}/inputs/trace.txt --out a.csv").exits(2, ".svg, .png or .pdf");
    assert_eq!(std::fs::read(scratch.path("a.PNG")).unwrap(), png);
}

#[test]
fn a_first_line_that_could_be_a_point_or_a_header_is_not_guessed_at() {
    let scratch = Scratch::new();
    for row in ["1.5,0.1", "1,0.5"] {
        scratch.write("theirs", format!("0,1\n{row}\n"));
        scratch.run("plot theirs").refuses("line 1 could be a point");
        scratch.write("theirs", format!("ebn0_db,fer\n0,1\n{row}\n"));
        scratch.run("plot theirs").ok();
    }
}

#[test]
fn sionnas_counts_give_bars_and_a_bound() {
    let scratch = Scratch::new();
    let rows = [
        "1.0 | 1e-2 | 1e-1 | 290 | 29000 | 100 | 1000",
        "2.0 | 1e-3 | 1e-2 | 290 | 290000 | 100 | 10000",
        "3.0 | 0.0e+00 | 0.0e+00 | 0 | 2900000 | 0 | 100000",
    ];
    let header = "EbNo [dB] | BER | BLER | bit errors | num bits | block errors | num blocks";
    let table = rows.map(|row| format!("{row} | 0.3 |reached max iter\n")).concat();
    let remark = "Simulation stopped as no error occurred @ EbNo = 3.0 dB.";
    scratch.write("sionna", format!("{header} | runtime [s] | status\n---\n{table}\n{remark}\n"));
    let header =
        "# Info. bits (K) = 29\n# Frame size (N) = 128\n# Eb/N0 | BER | FER | BE | | FE | FRA";
    scratch.write("aff3ct", format!("{header}\n{}\n", rows.join("\n")));
    for flags in ["", "--ber"] {
        let paths = drawn(&scratch, &format!("sionna {flags}"));
        assert_eq!(paths, drawn(&scratch, &format!("aff3ct {flags}")));
        let count = |shape: &str| paths.iter().filter(|path| path.contains(shape)).count();
        assert_eq!((count("m-2.5,0V"), count("v11")), (2, 1), "two bars and an arrow");
    }
}

#[test]
fn many_decades_get_few_labels() {
    let scratch = Scratch::new();
    for (lowest, labels) in [("1e-6", 6), ("1e-45", 9), ("5e-324", 12)] {
        scratch.write("theory", format!("0 0.08\n20 {lowest}\n"));
        let svg = scratch.run("plot theory --ber").ok().stdout;
        assert_eq!(svg.matches("<tspan").count(), labels, "{lowest}");
        assert!(!svg.contains("NaN") && !svg.contains("inf"));
    }
}

#[test]
fn a_plot_for_a_paper_has_one_panel_its_own_axes_no_colour_and_the_normal_approximation() {
    let scratch = Scratch::new();
    for code in ["golay:24,12", "bch:31,16"] {
        scratch
            .run(&format!("fer --code {code} --ebn0 1,2,3 --errors 20 --out {}.json", &code[..3]))
            .ok();
    }
    let plot = |flags: &str| scratch.run(&format!("plot gol.json bch.json {flags}")).ok().stdout;
    let panels = |picture: &str| picture.matches("Frame error rate").count();
    let (usual, paper) = (
        plot(""),
        plot("--one-panel --grey --normal-approximation --ebn0-range -2:9 --rate-range 1e-9:1"),
    );
    assert_eq!([panels(&usual), panels(&paper)], [2, 1]);
    assert!(
        usual.contains("#0072b2")
            && !paper.contains("#0072b2")
            && paper.contains("stroke-dasharray")
    );
    for text in ["−2\n", "−9", "(24,12), (31,16)"] {
        assert!(paper.contains(text), "{text}");
    }
    scratch.run("plot gol.json --rate-range 1:1e-9").refuses("must rise");
    scratch.run("plot gol.json --ebn0-range nan:3").refuses("must rise");
}
