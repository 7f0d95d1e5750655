//! Verilog and a C++ shim in, a loaded shared library out.
//!
//! We compile Verilator's output ourselves rather than through its makefile. That lets all
//! models share one build of its runtime and its headers, and leaves start-up code unoptimised.
#![allow(unsafe_code)]

use std::env::consts::ARCH;
use std::ffi::{CStr, c_char};
use std::path::{Path, PathBuf};
use std::process::Command;

use libloading::Library;

use decoders::interface::Parameters;
use system::error::{Cause, CoreFault, FileContext, Result, ToolError, fail};
use system::tool::{self, COMPILER};
use system::{Cache, Context};
use verilog::{FileSet, SHIMS, Verilator};

/// Verilator's data-flow pass turns lane-by-lane assignments into slow chains of wide copies.
const VERILATOR_FLAGS: &str = "--cc --prefix Vtop --Mdir obj -O3 -fno-dfg --no-timing --assert \
    --x-initial unique -Wno-fatal -Wno-lint -Wno-style --unroll-count 300 --max-num-width 1048576";
/// Some loops that assign to an array with `<=` build only if they are unrolled, and in old versions
/// all of them. The last of a repeated flag counts.
const UNROLL_ANY_LOOP: [&str; 4] = ["--unroll-count", "65536", "--unroll-stmts", "10000000"];
const TRACE_FLAGS: &str = "--trace --trace-max-width 4096 --trace-max-array 64";
const COMPILER_FLAGS: &str = "-std=c++17 -fPIC -fvisibility=hidden -w -pthread \
    -DVM_SC=0 -DVL_TIME_CONTEXT -Iobj -Iverilator";
/// These two stand around the code that runs only once.
const OPTIMISER_OFF: &str = "#ifdef __clang__\n#pragma clang optimize off\n#else\n\
    #pragma GCC push_options\n#pragma GCC optimize(\"O0\")\n#endif\n";
const OPTIMISER_ON: &str =
    "#ifdef __clang__\n#pragma clang optimize on\n#else\n#pragma GCC pop_options\n#endif\n";
/// Verilator's runtime has weak references to functions that nothing defines. Apple's linker refuses
/// those unless told otherwise, as Verilator's own makefile does.
const LINKER_FLAGS: &[&str] = if cfg!(target_os = "macos") {
    &["-dynamiclib", "-Wl,-undefined,dynamic_lookup"]
} else {
    &["-shared"]
};
/// Unrolled loops simulate twice as fast, and take three times as long to compile.
const MOST_LANES_UNROLLED: u64 = 256;

/// What a model records as it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instrument {
    None,
    /// A waveform. Unless it is optimised, the model is quick to build and slow to run.
    Waveform {
        optimised: bool,
    },
    /// How often each line and branch is reached.
    Coverage,
}

impl Instrument {
    /// Verilator's flags for it, and the compiler's.
    fn flags(self) -> (&'static str, [&'static str; 2]) {
        match self {
            Self::None => ("", ["-DVM_TRACE=0", "-DVM_COVERAGE=0"]),
            Self::Waveform { .. } => (TRACE_FLAGS, ["-DVM_TRACE=1", "-DVM_COVERAGE=0"]),
            Self::Coverage => ("--coverage-line", ["-DVM_TRACE=0", "-DVM_COVERAGE=1"]),
        }
    }
}

pub(super) struct Recipe<'a> {
    pub title: String,
    pub files: FileSet,
    pub top: &'a str,
    pub parameters: Parameters,
    pub shim: &'a str,
    pub defines: Vec<String>,
    pub instrument: Instrument,
    /// The design's size, as `Core::lanes` gives it.
    pub lanes: u64,
    /// Sees the top's C++ header before anything is compiled.
    pub check_header: &'a dyn Fn(&str) -> Result<()>,
}

struct Toolchain {
    verilator: Verilator,
    compiler: PathBuf,
    macros: [&'static str; 2],
    include: PathBuf,
    cache: Cache,
    /// Changes whenever either tool does.
    identity: String,
}

impl Toolchain {
    fn find(macros: [&'static str; 2], context: &Context) -> Result<Self> {
        let (verilator, compiler) = (Verilator::find(context)?, COMPILER.find(context)?);
        let root = tool::ask(context, &verilator.path, &["--getenv", "VERILATOR_ROOT"])?;
        let include = Path::new(&root).join("include");
        let header = include.join("verilated_config.h");
        let config = std::fs::read_to_string(&header).for_work_file(&header)?;
        let version = tool::ask(context, &compiler, &["--version"])?;
        let identity = [&verilator.version, &config, &version, ARCH, COMPILER_FLAGS].join("\n");
        Ok(Self { verilator, compiler, macros, include, cache: Cache::open(context)?, identity })
    }

    fn compile(&self, folder: &Path, arguments: &[&str]) -> Result<()> {
        let mut command = Command::new(&self.compiler);
        command.current_dir(folder).args(COMPILER_FLAGS.split_whitespace()).args(self.macros);
        command.arg("-I").arg(&self.include).arg("-I").arg(self.include.join("vltstd"));
        tool::run(command.args(arguments), &folder.join("compiler.log"))
    }

    /// A file that all models share, which the compiler makes from the runtime's sources.
    fn shared(&self, product: &str, arguments: &[&str]) -> Result<PathBuf> {
        let mut files = FileSet::default();
        let sources = SHIMS.files().into_iter().filter(|(path, _)| path.contains("/runtime."));
        sources.for_each(|(path, contents)| files.insert(&path, contents));
        let settings = [self.identity.as_str(), product].into_iter().chain(self.macros);
        let inputs = settings.map(str::as_bytes).chain(files.files().map(|file| file.1));
        self.cache.get(inputs, product, |folder| {
            files.write(folder)?;
            self.compile(folder, &[arguments, &["-O1", "-o", product]].concat())
        })
    }
}

impl Recipe<'_> {
    /// Builds the model unless it is cached, and loads it for the life of the process.
    pub fn load(mut self, context: &Context) -> Result<Loaded> {
        let (instrument_flags, macros) = self.instrument.flags();
        let tools = Toolchain::find(macros, context)?;
        self.files = self.files.for_simulation();
        self.anchor_data(&tools.cache)?;

        // In a user's core, each X takes a value at power-up, as a register does.
        let x_values = if self.files.unknowns.is_some() { "unique" } else { "fast" };
        let can_unroll = tools.verilator.unrolls_correctly();
        let pays_to_unroll =
            self.lanes <= MOST_LANES_UNROLLED && self.instrument == Instrument::None;
        let loops = if can_unroll && pays_to_unroll { "" } else { "--unroll-stmts 1" };
        let flags = [VERILATOR_FLAGS, instrument_flags, "--x-assign", x_values, loops].join(" ");
        let mut flags = Vec::from_iter(flags.split_whitespace().map(String::from));
        flags.extend(self.files.verilator_options(self.top, &self.parameters));
        flags.extend_from_slice(self.files.units());

        let (files, title) = (self.files.clone().with_folder(&SHIMS), &self.title);
        let settings = flags.iter().chain(&self.defines).map(String::as_str);
        let settings = settings.chain([tools.identity.as_str(), self.shim, self.optimisation()]);
        let contents = files.files().flat_map(|(path, contents)| [path.as_bytes(), contents]);
        let inputs = settings.map(str::as_bytes).chain(contents);
        let path = tools.cache.get(inputs, "model.so", |folder| {
            context.note(format!("Building {title} with Verilator; it is kept for next time."));
            files.write(folder)?;
            let mut verilator = Command::new(&tools.verilator.path);
            match Verilator::run(verilator.args(&flags), &files, folder) {
                Err(error) if can_unroll && error.to_string().contains("BLKLOOPINIT") => {
                    Verilator::run(verilator.args(UNROLL_ANY_LOOP), &files, folder)
                }
                other => other,
            }?;
            let header = folder.join("obj/Vtop.h");
            (self.check_header)(&std::fs::read_to_string(&header).for_work_file(&header)?)?;
            self.compile(&tools, folder)
        })?;

        // Safety: the library is our own build, and its initialisers are Verilator's.
        match unsafe { Library::new(&path) } {
            Ok(library) => Ok(Loaded(Box::leak(Box::new(library)))),
            Err(cause) => {
                let _ = std::fs::remove_file(&path);
                fail!(ToolError::BadModel(Cause::of(cause)))
            }
        }
    }

    /// A model opens its data files from wherever it runs, so they get lasting, absolute paths.
    fn anchor_data(&mut self, cache: &Cache) -> Result<()> {
        for (name, contents) in self.files.clone().data() {
            let write =
                |folder: &Path| std::fs::write(folder.join("data"), contents).for_work_file(folder);
            let path = cache.get([contents], "data", write)?;
            let (relative, absolute) =
                (format!("{name:?}"), format!("{:?}", path.to_string_lossy()));
            self.files.replace(&relative, &absolute);
            for (_, value) in self.parameters.iter_mut().filter(|(_, value)| *value == relative) {
                value.clone_from(&absolute);
            }
        }
        Ok(())
    }

    fn optimisation(&self) -> &'static str {
        if self.instrument == (Instrument::Waveform { optimised: false }) { "-O0" } else { "-O1" }
    }

    fn compile(&self, tools: &Toolchain, folder: &Path) -> Result<()> {
        let entries = std::fs::read_dir(folder.join("obj")).for_work_file(folder)?.flatten();
        let names = entries.map(|entry| entry.file_name().to_string_lossy().into_owned());
        let include = |name: &str| format!("#include \"{name}\"\n");
        let lines = names.filter(|name| name.ends_with(".cpp")).map(|name| include(&name));
        let (once, each_cycle): (String, String) =
            lines.partition(|line| line.contains("Slow") || line.contains("Syms"));
        let unit = [&include(self.shim), &each_cycle, OPTIMISER_OFF, &once, OPTIMISER_ON].concat();
        std::fs::write(folder.join("model.cpp"), unit).for_work_file(folder)?;
        // Reading the headers would be a third of a small model's build. It works without this.
        if self.instrument == Instrument::None
            && let Ok(header) =
                tools.shared("runtime.h.gch", &["-x", "c++-header", "verilator/runtime.h"])
        {
            let _ = std::fs::hard_link(header, folder.join("verilator/runtime.h.gch"));
        }
        let mut arguments = vec!["-include", "runtime.h", self.optimisation(), "-c", "model.cpp"];
        arguments.extend(self.defines.iter().map(String::as_str));
        tools.compile(folder, &arguments)?;

        let arguments = ["-include", "runtime.h", "-c", "verilator/runtime.cpp"];
        let runtime = tools.shared("runtime.o", &arguments)?;
        std::fs::copy(runtime, folder.join("runtime.o")).for_work_file(folder)?;
        tools.compile(folder, &[LINKER_FLAGS, &["-o", "model.so", "model.o", "runtime.o"]].concat())
    }
}

/// A model and its shim, in this process.
#[derive(Clone, Copy)]
pub(super) struct Loaded(&'static Library);

impl Loaded {
    /// A function of the shim.
    ///
    /// # Safety
    /// `T` must be that function's type.
    pub unsafe fn function<T: Copy>(self, name: &str) -> Result<T> {
        let found = unsafe { self.0.get::<T>(name) };
        Ok(*found.map_err(|cause| ToolError::BadModel(Cause::of(cause)))?)
    }

    /// Why the model has just halted on this thread.
    pub fn halt(self) -> CoreFault {
        // Safety: every shim has this function, and its text lasts until the thread's next halt.
        let reason = unsafe {
            let why =
                self.function::<unsafe extern "C" fn() -> *const c_char>("reedbed_why_halted");
            why.map(|why| CStr::from_ptr(why()).to_string_lossy().into_owned())
        };
        CoreFault::Halted(reason.unwrap_or_default())
    }
}
