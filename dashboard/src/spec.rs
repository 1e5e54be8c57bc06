//! Loading a spec, and what it holds for everyone.

use crate::{
    Diagnostic, Evaluator, KnowledgePiece, Registry, Visitor,
    evaluator::SourceSlot,
    externals::Externals,
    knowledge::KnowledgeSection,
    model::{Model, ViewLimits},
    parts::Config,
    report::Report,
    schema::Schemas,
    yaml,
};
use candela_engine::{
    Data, Engine, Error, Result, Source, Values,
    functions::{FunctionSpec, Functions},
    pipeline::Pipeline,
    refuse,
};
use moka::{policy::EvictionPolicy, sync::Cache};
use std::{
    hash::{BuildHasher, RandomState},
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
};

/// Sources stay open under this many of the settings that variables give them.
const SPARE_SOURCES: usize = 16;

/// What a spec is loaded with.
#[derive(Clone, Default)]
pub struct LoadOptions {
    /// The values of `{{ NAME }}`.
    pub template_vars: Values,
    pub registry: Registry,
}

/// Reads `--template-vars`: a map in JSON, YAML or Python's spelling, or one `NAME=VALUE`.
pub fn template_vars(text: &str) -> Result<Values> {
    if let Some((name, value)) = text.split_once('=')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_')
    {
        return Ok(Values::from_iter([(name.into(), value.into())]));
    }
    let as_yaml = || {
        let map = yaml::parse(text, &mut Report::default())?;
        if map.references().is_empty() { Some(map.json()) } else { None }
    };
    match serde_json::from_str(text).ok().or_else(as_yaml) {
        Some(serde_json::Value::Object(values)) => Ok(values),
        _ => refuse!("Write template variables like {{\"USER\": \"ada\"}} or USER=ada."),
    }
}

/// A valid spec. Cheap to clone.
#[derive(Clone)]
pub struct Spec(pub(crate) Arc<LoadedSpec>);

pub(crate) struct LoadedSpec {
    pub engine: Engine,
    pub path: PathBuf,
    pub text: String,
    pub model: Model,
    pub schemas: Schemas,
    pub registry: Registry,
    pub externals: Externals,
    pub warnings: Vec<Diagnostic>,
    /// By the key of a source's name and options.
    pub open_sources: Cache<String, SourceSlot>,
    /// Sources that are open already, and stand in for those of their names.
    pub provided: Vec<Source>,
    /// Goes into every key, so that none can be matched against a guess at a secret.
    pub salt: u64,
    fixed: OnceLock<FixedSections>,
}

/// What goes with a spec that Candela wrote.
pub(crate) struct Generated {
    /// Sources that are open already, and stand in for those of their names.
    pub sources: Vec<Source>,
    /// One for each view, in their order.
    pub view_limits: Vec<ViewLimits>,
    /// One with the same sources, whose readings and results carry over.
    pub earlier: Option<Spec>,
}

/// The sections that may use variables, with their default values.
#[derive(Default)]
struct FixedSections {
    config: Config,
    auth: Values,
    functions: Functions,
    knowledge: Vec<KnowledgePiece>,
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn read(path: &Path) -> Result<String> {
    std::fs::read_to_string(path).map_err(|error| Error::from(error).within(&path.display().to_string()))
}

fn build(text: &str, path: &Path, schemas: &Schemas, functions: &Functions, report: &mut Report) -> Model {
    let root = yaml::parse(text, report);
    root.map(|root| Model::build(root, folder_of(path), schemas, functions, report)).unwrap_or_default()
}

impl Spec {
    /// Every error and warning. No data is read, and no command is run.
    pub fn validate(path: &Path, rust_functions: &Functions, registry: &Registry) -> Result<Vec<Diagnostic>> {
        let text = read(path)?;
        let mut report = Report::default();
        build(&text, path, &Schemas::new(registry), rust_functions, &mut report);
        Ok(report.finish(path, &text))
    }

    /// Like [`Self::validate`], and if that finds no error, loads the spec and checks it against its sources.
    pub async fn validate_with_data(
        path: &Path,
        engine: &Engine,
        rust_functions: &Functions,
        options: &LoadOptions,
    ) -> Result<Vec<Diagnostic>> {
        let mut diagnostics = Self::validate(path, rust_functions, &options.registry)?;
        if diagnostics.iter().any(|diagnostic| diagnostic.is_error) {
            return Ok(diagnostics);
        }
        match Self::load(path, engine, rust_functions, options).await {
            Ok(spec) => {
                diagnostics.clone_from(&spec.0.warnings);
                diagnostics.extend(spec.check_data().await);
            }
            Err(error) => {
                let mut report = Report::default();
                report.error(yaml::Position::default(), error.message);
                diagnostics.extend(report.finish(path, ""));
            }
        }
        diagnostics.sort_by_key(|diagnostic| (diagnostic.line, diagnostic.column));
        Ok(diagnostics)
    }

    /// Loads a file that the operator named, and runs its `shell()` templates. The error lists every mistake.
    pub async fn load(path: &Path, engine: &Engine, rust_functions: &Functions, options: &LoadOptions) -> Result<Self> {
        Self::from_text(&read(path)?, path, engine, rust_functions, options, None).await
    }

    /// A spec that Candela wrote, as if it lay at `path`. It gets nothing from the environment or the shell.
    pub(crate) async fn generated(text: &str, path: &Path, engine: &Engine, generated: Generated) -> Result<Self> {
        Self::from_text(text, path, engine, &Functions::default(), &LoadOptions::default(), Some(generated)).await
    }

    async fn from_text(
        text: &str,
        path: &Path,
        engine: &Engine,
        functions: &Functions,
        options: &LoadOptions,
        generated: Option<Generated>,
    ) -> Result<Self> {
        let schemas = Schemas::new(&options.registry);
        let mut report = Report::default();
        let mut model = build(text, path, &schemas, functions, &mut report);
        let mut externals = Externals::default();
        let mut provided = Vec::new();
        let mut earlier = None;
        if let Some(generated) = generated {
            earlier = generated.earlier;
            provided = generated.sources;
            let views = model.layouts.iter_mut().flat_map(|layout| &mut layout.views);
            for (view, limits) in views.zip(generated.view_limits) {
                view.limits = limits;
            }
        } else if report.error_count() == 0 {
            externals = Externals::gather(&model, &options.template_vars, folder_of(path), &mut report).await;
        }
        let warnings = report.finish(path, text);
        if warnings.iter().any(|diagnostic| diagnostic.is_error) {
            let printed: Vec<String> = warnings.iter().map(ToString::to_string).collect();
            refuse!("{}", printed.join("\n"));
        }
        let most_open = (model.sources.len() + SPARE_SOURCES) as u64;
        let no_sources = || Cache::builder().max_capacity(most_open).eviction_policy(EvictionPolicy::lru()).build();
        let spec = Self(Arc::new(LoadedSpec {
            engine: engine.clone(),
            path: path.into(),
            text: text.into(),
            open_sources: earlier.as_ref().map_or_else(no_sources, |earlier| earlier.0.open_sources.clone()),
            provided,
            model,
            schemas,
            registry: options.registry.clone(),
            externals,
            warnings,
            salt: earlier.map_or_else(|| RandomState::new().hash_one(0), |earlier| earlier.0.salt),
            fixed: OnceLock::new(),
        }));
        let fixed = spec.read_fixed_sections(functions).await.map_err(|error| spec.0.concealed(error))?;
        spec.0.fixed.get_or_init(|| fixed);
        Ok(spec)
    }

    async fn read_fixed_sections(&self, rust_functions: &Functions) -> Result<FixedSections> {
        let LoadedSpec { engine, model, schemas, externals, .. } = &*self.0;
        let evaluator = self.evaluator(Visitor::default());
        let function_specs = evaluator.typed(&model.section("functions"), &schemas.functions).await?;
        let knowledge: KnowledgeSection = evaluator.typed(&model.section("knowledge"), &schemas.knowledge).await?;
        let spec_functions =
            FunctionSpec::build_all(engine, &function_specs, self.0.folder(), &externals.secrets).await?;
        Ok(FixedSections {
            auth: evaluator.typed(&model.section("auth"), &crate::schema::auth()).await?,
            functions: rust_functions.with(engine, spec_functions)?,
            knowledge: knowledge.into_pieces(self.0.folder())?,
            config: evaluator.typed(&model.section("config"), &schemas.config).await?,
        })
    }

    /// The dashboard as one visitor sees it.
    pub fn evaluator(&self, visitor: Visitor) -> Evaluator {
        Evaluator::new(self.0.clone(), visitor)
    }

    /// Those written in Rust, and the spec's own.
    pub fn functions(&self) -> Functions {
        self.0.functions()
    }

    /// Opens every source, with the variables at their defaults and no filter applied.
    pub async fn sources(&self) -> Result<Vec<Source>> {
        self.evaluator(Visitor::default()).sources().await.map_err(|error| self.0.concealed(error))
    }

    /// What [`Self::sources`] gave, with the sources whose files or tables have changed as they are now.
    pub async fn current_sources(&self, sources: &[Source]) -> Vec<Source> {
        self.evaluator(Visitor::default()).current_sources(sources).await
    }

    /// A named pipeline, with its filters at their defaults.
    pub async fn pipeline(&self, name: &str) -> Result<Pipeline> {
        let (pipeline, _) = self.pipeline_with(name, &[]).await.map_err(|error| self.0.concealed(error))?;
        Ok(pipeline)
    }

    /// A named pipeline's rows, and the reader's notes. Each setting is a filter's field or a variable, and a value.
    pub async fn run_pipeline(&self, name: &str, settings: &[(String, String)]) -> Result<(Data, Vec<String>)> {
        let run = async {
            let (pipeline, notes) = self.pipeline_with(name, settings).await?;
            Ok((pipeline.data().await?, notes))
        };
        run.await.map_err(|error| self.0.concealed(error))
    }

    /// Changes when none of the results that were computed so far are used any more.
    #[doc(hidden)]
    pub fn edition(&self) -> String {
        candela_engine::text::digest(self.0.salt.to_string())
    }

    pub fn title(&self) -> Option<&str> {
        self.0.fixed.get()?.config.title.as_deref()
    }

    /// The title, or else one made from the file's name.
    pub fn dashboard_title(&self) -> String {
        self.title().map_or_else(|| self.0.title_by_name(), String::from)
    }

    /// The text that it was loaded from.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    pub fn help(&self) -> Option<&str> {
        self.0.fixed.get()?.config.help.as_deref()
    }

    /// The logo's URL, or else its path.
    pub fn logo(&self) -> Option<String> {
        let logo = self.0.fixed.get()?.config.logo.as_deref()?;
        Some(if logo.contains("://") { logo.into() } else { self.0.folder().join(logo).display().to_string() })
    }

    pub fn has_layouts(&self) -> bool {
        !self.0.model.layouts.is_empty()
    }

    pub fn has_auth(&self) -> bool {
        !self.0.model.section("auth").entries().is_empty()
    }

    /// The claim for which the `auth` section turns this person away.
    pub fn unmet_claim(&self, claims: &Values) -> Option<&str> {
        crate::claims::unmet(&self.0.fixed.get()?.auth, claims)
    }

    /// Whether the rows that a person sees depend on who they are.
    pub fn chooses_rows_by_claims(&self) -> bool {
        crate::claims::choose_rows(&self.0.model)
    }

    pub fn knowledge(&self) -> Vec<KnowledgePiece> {
        self.0.fixed.get().map(|fixed| fixed.knowledge.clone()).unwrap_or_default()
    }

    pub fn warnings(&self) -> Vec<String> {
        self.0.warnings.iter().map(Diagnostic::brief).collect()
    }
}

impl LoadedSpec {
    pub fn folder(&self) -> &Path {
        folder_of(&self.path)
    }

    pub fn functions(&self) -> Functions {
        self.fixed.get().map(|fixed| fixed.functions.clone()).unwrap_or_default()
    }

    pub fn title_by_name(&self) -> String {
        candela_engine::text::title(&self.path.file_stem().unwrap_or_default().to_string_lossy())
    }

    pub fn concealed(&self, error: Error) -> Error {
        Error::new(self.externals.conceal(&error.message))
    }
}
