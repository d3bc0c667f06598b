//! A document's errors and warnings.

use std::collections::BTreeSet;
use std::path::Path;

use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString,
    PublishDiagnosticsParams, Range,
};

use super::analysis::Analysis;
use super::workspace::Workspace;
use crate::text::index::{Location, Span};
use crate::text::quiet::Problem;

/// The other place that a problem names, such as the `if` that is still open.
fn related(
    workspace: &Workspace,
    analysis: &Analysis,
    problem: &Problem,
) -> Option<DiagnosticRelatedInformation> {
    let (excerpt, label) = problem.story.related.as_ref()?;
    let (id, file) = analysis
        .index
        .files()
        .rfind(|(_, file)| file.text.name == excerpt.file)?;
    let line = String::from_utf8_lossy(
        crate::text::source::first_line(file.text.starting_at(excerpt.line)).0,
    );
    let (start, _) = line.char_indices().nth(excerpt.column - 1)?;
    let location = Location {
        file: id,
        span: Span::new(excerpt.line, start..start + excerpt.span.len()),
    };
    Some(DiagnosticRelatedInformation {
        location: workspace.location(analysis, location)?,
        message: label.clone(),
    })
}

fn diagnostic(problem: &Problem, range: Range) -> Diagnostic {
    let story = &problem.story;
    let place = story.related.as_ref();
    let place = place.map(|(excerpt, label)| format!("line {}: {label}", excerpt.line));
    let parts = [Some(story.message.clone()), story.hint.clone(), place];
    Diagnostic {
        range,
        severity: Some(match problem.code {
            Some(_) => DiagnosticSeverity::ERROR,
            None => DiagnosticSeverity::WARNING,
        }),
        code: problem
            .code
            .and_then(|code| code.try_into().ok())
            .map(NumberOrString::Number),
        source: Some("octlet".into()),
        message: parts.into_iter().flatten().collect::<Vec<_>>().join("\n"),
        ..Diagnostic::default()
    }
}

fn collect(workspace: &Workspace, analysis: &Analysis, path: &Path) -> Vec<Diagnostic> {
    let own = analysis.index.file_at(path);
    let (mut found, mut seen) = (Vec::new(), BTreeSet::new());
    for problem in analysis.system().problems() {
        let mut locations = problem.locations.iter();
        let Some(&first) = locations.next() else {
            // It concerns the load as a whole.
            found.extend((analysis.root == path).then(|| diagnostic(problem, Range::default())));
            continue;
        };
        if Some(first.file) == own {
            if seen.insert((first.span, Some(&problem.story.message))) {
                found.push(Diagnostic {
                    related_information: related(workspace, analysis, problem).map(|it| vec![it]),
                    ..diagnostic(problem, analysis.range(first))
                });
            }
        } else if let Some(&loading) = locations.find(|at| Some(at.file) == own)
            && problem.code.is_some()
            && seen.insert((loading.span, None))
        {
            // The first error of a file that this one loads is shown where it is loaded.
            let mut shown = diagnostic(problem, analysis.range(loading));
            let origin = workspace.location(analysis, first);
            shown.related_information = origin.map(|location| {
                let message = shown.message.clone();
                vec![DiagnosticRelatedInformation { location, message }]
            });
            let name = Path::new(&analysis.index.file(first.file).text.name).file_name();
            let (name, line) = (name.unwrap_or_default().display(), first.span.line);
            shown.message = format!("in {name}:{line}: {}", shown.message);
            found.push(shown);
        }
    }
    found.sort_by_key(|diagnostic| diagnostic.range.start);
    found
}

/// `None` if the document has been closed.
pub fn of(workspace: &mut Workspace, path: &Path) -> Option<PublishDiagnosticsParams> {
    workspace.document(path)?;
    let diagnostics = match workspace.analysis(path) {
        Ok(analysis) => collect(workspace, &analysis, path),
        Err(refusal) => vec![Diagnostic::new_simple(Range::default(), refusal.1)],
    };
    let document = workspace.document(path)?;
    Some(PublishDiagnosticsParams::new(
        document.uri.clone(),
        diagnostics,
        Some(document.version),
    ))
}
