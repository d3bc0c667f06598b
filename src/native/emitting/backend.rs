//! Runs Cranelift on plans, on a thread of its own.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use cranelift_codegen::Context;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};

use super::calls::unit_signature;
use super::exits::Exit;
use super::translate::translate;
use crate::host::threads::Processors;
use crate::native::layout::Layout;
use crate::native::planning::Plan;

/// Well within the part of the call stack that native code leaves unused.
const LARGEST_FRAME: usize = 1 << 18;
/// Cranelift recurses on deep expressions.
const COMPILER_STACK: usize = 16 << 20;

pub struct Compiled {
    pub code: Vec<u8>,
    /// Where the code of a step starts, and that step's index, in the order of the code.
    pub origins: Vec<(u32, u32)>,
    pub exits: Vec<Exit>,
    pub steps: usize,
    pub time: Duration,
}

pub struct Job {
    plan: Plan,
    /// The processor that runs the program.
    busy: Option<usize>,
}

impl Job {
    pub fn new(plan: Plan) -> Self {
        Job {
            plan,
            busy: Processors::current(),
        }
    }
}

/// Code, or the reason why there is none.
type Finished = Result<Compiled, String>;

struct Backend {
    /// The same processor twice: to optimise, and then to compile without undoing the polish.
    optimising: OwnedTargetIsa,
    isa: OwnedTargetIsa,
    context: Context,
    layout: Layout,
}

/// The processor with this target's name, or else the one that is running.
fn processor(target: Option<&str>, opt_level: &str) -> Result<OwnedTargetIsa, String> {
    let mut flags = settings::builder();
    let verifies = if cfg!(debug_assertions) {
        "true"
    } else {
        "false"
    };
    let settings = [
        ("opt_level", opt_level),
        ("enable_verifier", verifies),
        ("unwind_info", "false"),
        ("preserve_frame_pointers", "true"),
    ];
    settings
        .into_iter()
        .try_for_each(|(name, value)| flags.set(name, value))
        .map_err(|error| error.to_string())?;
    let named = target.map(|name| isa::lookup_by_name(name).map_err(|error| error.to_string()));
    named
        .unwrap_or_else(|| Ok(cranelift_native::builder()?))?
        .finish(settings::Flags::new(flags))
        .map_err(|error| error.to_string())
}

impl Backend {
    fn new(layout: Layout, target: Option<&str>) -> Result<Self, String> {
        Ok(Backend {
            optimising: processor(target, "speed")?,
            isa: processor(target, "none")?,
            context: Context::new(),
            layout,
        })
    }

    /// Compiles the function in the context to code that runs at any address.
    fn emit(&mut self) -> Result<Vec<u8>, String> {
        self.context
            .optimize(&*self.optimising, &mut ControlPlane::default())
            .map_err(|error| format!("Cranelift failed: {error:?}"))?;
        super::polishing::polish(&mut self.context);
        let compiled = self
            .context
            .compile(&*self.isa, &mut ControlPlane::default())
            .map_err(|error| format!("Cranelift failed: {:?}", error.inner))?;
        if compiled
            .buffer
            .frame_layout()
            .is_none_or(|frame| frame.frame_to_fp_offset as usize + 16 > LARGEST_FRAME)
        {
            return Err("it needs too large a frame".into());
        }
        let mut code = compiled.code_buffer().to_vec();
        // The only call that is not through a register is that of a unit to itself.
        for relocation in compiled.buffer.relocs() {
            let distance = (relocation.addend - i64::from(relocation.offset)) as u32;
            let field: &mut [u8; 4] = code[relocation.offset as usize..]
                .first_chunk_mut()
                .ok_or("a relocation is out of place")?;
            *field = match relocation.kind {
                Reloc::X86CallPCRel4 => distance,
                Reloc::Arm64Call => u32::from_le_bytes(*field) | (distance >> 2 & 0x03ff_ffff),
                kind => return Err(format!("it needs a relocation of kind {kind}")),
            }
            .to_le_bytes();
        }
        Ok(code)
    }

    fn origins(&self) -> Vec<(u32, u32)> {
        let compiled = self.context.compiled_code().into_iter();
        compiled
            .flat_map(|compiled| compiled.buffer.get_srclocs_sorted())
            .filter(|stretch| !stretch.loc.is_default())
            .map(|stretch| (stretch.start, stretch.loc.bits()))
            .collect()
    }

    fn compile(&mut self, job: &Job) -> Result<Compiled, String> {
        let start = Instant::now();
        self.context.clear();
        self.context.func.signature = unit_signature(&*self.isa);
        let exits = translate(&mut self.context.func, &job.plan, self.layout);
        super::parameters::remove_redundant(&mut self.context.func);
        Ok(Compiled {
            code: self.emit()?,
            origins: self.origins(),
            exits,
            steps: job.plan.steps.len(),
            time: start.elapsed(),
        })
    }
}

/// The compiler's thread. It ends by itself once this is dropped.
pub struct Compiler {
    jobs: Sender<Job>,
    finished: Receiver<Finished>,
    /// Whether the process may use only one processor.
    is_sharing: bool,
}

impl Compiler {
    /// Each plan is also compiled for the `rehearsal` target, and that code is thrown away.
    pub fn new(layout: Layout, rehearsal: Option<&'static str>) -> Result<Self, String> {
        let ((jobs, waiting), (done, finished)) = (channel::<Job>(), channel());
        let work = move || {
            let mut backend = Backend::new(layout, None);
            let mut other = rehearsal.map(|target| Backend::new(layout, Some(target)));
            let (processors, mut avoided) = (Processors::of_this_thread(), None);
            for job in waiting {
                if let Some(busy) = job.busy.filter(|&busy| avoided.replace(busy) != Some(busy)) {
                    processors.avoid(busy);
                }
                let compile = |backend: &mut Result<Backend, String>| {
                    backend
                        .as_mut()
                        .map_err(|reason| reason.clone())?
                        .compile(&job)
                };
                let result = other
                    .as_mut()
                    .map(compile)
                    .transpose()
                    .and_then(|_| compile(&mut backend));
                if done.send(result).is_err() {
                    break;
                }
            }
        };
        crate::host::threads::spawn(
            std::thread::Builder::new()
                .name("octlet-compiler".into())
                .stack_size(COMPILER_STACK),
            work,
        )
        .map_err(|error| format!("cannot start the compiler's thread: {error}"))?;
        let is_sharing = std::thread::available_parallelism().is_ok_and(|count| count.get() == 1);
        Ok(Compiler {
            jobs,
            finished,
            is_sharing,
        })
    }

    pub fn is_sharing(&self) -> bool {
        self.is_sharing
    }

    pub fn submit(&self, job: Job) {
        // If the thread is gone, nothing more is compiled, and threaded code goes on.
        let _ = self.jobs.send(job);
    }

    pub fn take(&self, wait: bool) -> Option<Finished> {
        if wait {
            self.finished.recv().ok()
        } else {
            self.finished.try_recv().ok()
        }
    }
}
