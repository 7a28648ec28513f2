//! deboor beside its peers: the same inputs, in the same run, compared before they are timed.
//!
//! Usage: `deboor-peers PYTHON DEBOOR CORPUS [WORD]`. With a word, only the rows run that hold it,
//! or whose table's title does.

mod closest;
mod command;
mod curves;
mod host;
mod inputs;
mod meshing;
mod python;
mod quantities;
mod row;
mod scaling;
mod surfaces;
mod wgsl;

use std::path::PathBuf;

/// What the rows share.
pub struct Bench {
    pub python: python::Python,
    pub binary: PathBuf,
    /// A folder with `meshes.tsv` and the models that it lists.
    pub corpus: PathBuf,
    filter: String,
    title: &'static str,
}

impl Bench {
    pub fn wants(&self, work: &str) -> bool {
        work.contains(&self.filter) || self.title.contains(&self.filter)
    }

    fn begin(&mut self, title: &'static str, beside: &str) {
        self.title = title;
        row::heading(title, beside);
    }

    pub fn has_corpus(&self) -> bool {
        self.corpus.join("meshes.tsv").is_file()
    }
}

pub fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

fn main() {
    let mut args = std::env::args().skip(1);
    let mut next = || args.next().expect("usage: deboor-peers PYTHON DEBOOR CORPUS [WORD]");
    let (python, binary, corpus) = (python::Python::start(&next()), next().into(), next().into());
    let bench =
        &mut Bench { python, binary, corpus, filter: args.next().unwrap_or_default(), title: "" };
    println!("Instruction set: {}.", deboor::cpu::instruction_set());

    bench.begin("Main workloads", "Floor");
    with_threads(1, || {
        curves::main_rows(bench);
        surfaces::main_rows(bench);
    });
    meshing::rows(bench);
    with_threads(1, || curves::interpolation(bench));

    bench.begin("Beyond positions", "Times positions");
    with_threads(1, || quantities::rows(bench));

    bench.begin("The size of the net", "Floor");
    with_threads(1, || surfaces::sweep(bench));

    bench.begin("Shaders and commands", "Floor");
    wgsl::rows(bench);
    command::rows(bench);

    bench.begin("No cliffs", "Floor");
    with_threads(1, || {
        curves::other_rows(bench);
        surfaces::other_rows(bench);
    });

    bench.title = "";
    host::rows(bench);
    scaling::rows(bench);
    command::memory(bench);
    if !bench.has_corpus() {
        println!("\nThe rows that mesh real files were left out: there is no corpus.");
    }
}
