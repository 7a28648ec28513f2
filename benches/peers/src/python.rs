//! The peers that live in Python. `peers.py` answers each line of JSON with one of its own.

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};

use deboor::Spline;
use deboor::io::{TableWriter, read_table};
use serde_json::{Value, json};

use crate::row::assert_agree;

pub struct Python {
    child: Child,
    answers: BufReader<ChildStdout>,
    folder: tempfile::TempDir,
}

impl Python {
    pub fn start(interpreter: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut command = Command::new(interpreter);
        command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/peers.py")).arg(folder.path());
        // These force an old, slow BLAS kernel on some machines.
        command.env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE");
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        Self { answers: BufReader::new(child.stdout.take().unwrap()), child, folder }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Hands over an array as `NAME.npy`.
    pub fn put(&self, name: &str, columns: usize, values: &[f64]) {
        let path = self.path(&format!("{name}.npy"));
        let mut writer = TableWriter::create(path, &vec![""; columns], None).unwrap();
        writer.write(values).unwrap();
        writer.finish().unwrap();
    }

    pub fn ask(&mut self, request: Value) -> Value {
        writeln!(self.child.stdin.as_mut().unwrap(), "{request}").unwrap();
        let mut line = String::new();
        self.answers.read_line(&mut line).unwrap();
        serde_json::from_str(&line).expect("peers.py failed")
    }

    /// The seconds that a task takes, once its result has agreed with ours.
    pub fn time(&mut self, request: Value, expected: &[f64]) -> f64 {
        let (seconds, result) = self.run(request);
        assert_agree("SciPy", &result, expected, 1e-9);
        seconds
    }

    /// The seconds that a task takes, and its result.
    fn run(&mut self, request: Value) -> (f64, Vec<f64>) {
        let seconds = self.ask(request)["seconds"].as_f64().unwrap();
        (seconds, read_table(self.path("result.npy")).unwrap().values)
    }

    /// SciPy's time for a spline at parameters; on a grid, `at` holds the one list for each axis.
    pub fn scipy<const N: usize>(
        &mut self,
        task: &str,
        spline: &Spline<N>,
        at: &[[f64; N]],
        order: usize,
        expected: &[f64],
    ) -> f64 {
        let mut request = self.request(task, spline, at);
        request["order"] = order.into();
        self.time(request, expected)
    }

    /// The seconds and the rows of a task that gives some quantity of a spline.
    pub fn quantity<const N: usize, const M: usize>(
        &mut self,
        task: &str,
        spline: &Spline<N>,
        at: &[[f64; M]],
        quantity: &str,
    ) -> (f64, Vec<f64>) {
        let mut request = self.request(task, spline, at);
        request["quantity"] = quantity.into();
        self.run(request)
    }

    fn request<const N: usize, const M: usize>(
        &self,
        task: &str,
        spline: &Spline<N>,
        at: &[[f64; M]],
    ) -> Value {
        self.put("points", spline.dimension(), spline.coordinates());
        self.put("at", M, at.as_flattened());
        let knots: Vec<&[f64]> = spline.knots().iter().map(|knots| knots.values()).collect();
        json!({"task": task, "knots": knots, "degrees": spline.degrees().to_vec(), "weights": spline.weights()})
    }
}

impl Drop for Python {
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        let _ = self.child.wait();
    }
}
