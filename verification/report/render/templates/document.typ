// Sets the blocks of blocks.py. The document arrives as JSON, and its strings are shown as they are.
#let doc = json(bytes(sys.inputs.document))
#let logo = bytes(json(bytes(sys.inputs.image)))
#let (ink, soft, rule, wash) = ("#1c2733", "#566370", "#d9dfe5", "#f4f6f8").map(rgb)
#let margin = if doc.letter { 22mm } else { 16mm }
#let tone(name) = rgb(doc.colours.at(name))
#let small = text.with(size: 7.5pt, fill: soft)
#let captioned(words) = if words != "" { block(sticky: true, below: 4pt, strong(words)) }

#set document(title: if doc.draft { "DRAFT: " } + doc.title + " · " + doc.subtitle, keywords: doc.keywords)
#set text(
  font: ("Liberation Sans", "Arial", "DejaVu Sans", "Noto Sans CJK KR", "Malgun Gothic", "Apple SD Gothic Neo"),
  size: if doc.letter { 10pt } else { 8.5pt }, fill: ink, lang: "en",
)
#set par(spacing: if doc.letter { 1.5em } else { 1em })
#set page(
  paper: "a4",
  margin: (x: margin, y: 18mm),
  header: context if here().page() > 1 { small(doc.title + " · " + doc.subtitle) },
  footer: context small(doc.footer + h(1fr) + [page #here().page() of #counter(page).final().first()]),
  background: if doc.draft { rotate(-40deg, text(130pt, fill: rgb("#f1f1f1"), strong("DRAFT"))) },
)
#show heading: it => block(
  width: 100%, above: 1.7em, below: 0.8em, inset: (bottom: 4pt), stroke: (bottom: 1pt + ink),
  sticky: true, text(11pt, it.body),
)

#let cell(side, words) = {
  if side == "s" { small(words) }
  else if side == "h" { text(6pt, fill: soft, font: "DejaVu Sans Mono", words) }
  else if side in ("r", "n") { words.replace(" ", "\u{a0}") }
  else { words }
}

#let setters = (
  text: it => par(if it.style == "small" { small(it.text) } else if it.style == "strong" { strong(it.text) } else { it.text }),
  banner: it => block(
    width: 100%, inset: (x: 10pt, y: 8pt), breakable: false,
    fill: tone(it.colour).lighten(91%), stroke: (left: 4pt + tone(it.colour)),
    {
      par(text(12pt, strong(it.label)))
      par(text(10pt, it.text))
      if it.request != "" { par(text(10pt, strong("Ask for: ") + it.request)) }
    },
  ),
  facts: it => grid(
    columns: (1fr,) * calc.min(it.facts.len(), 4), gutter: 5pt, inset: 6pt, fill: wash,
    ..it.facts.map(((label, value, note)) => stack(spacing: 5pt, small(label), text(12pt, strong(value)), small(note))),
  ),
  items: it => enum(spacing: 1.1em, ..it.items.map(((label, words, request, urgent)) => block(breakable: false, {
    if label != "" { text(fill: if urgent { rgb("#a03f00") } else { soft }, strong(label)) + linebreak() }
    words
    if request != "" { linebreak() + strong("Ask for: ") + request }
  }))),
  table: it => block(above: 1.3em, below: 1.1em, breakable: it.rows.len() > 12, {
    let sides = it.align.clusters()
    let set-in = columns => table(
      columns: columns,
      align: sides.map(side => if side == "r" { right } else { left }),
      inset: (x, _) => (left: if x == 0 { 0pt } else { 10pt }, right: 0pt, y: 0.36em),
      stroke: (_, y) => (bottom: 0.5pt + if y == 0 and it.head != () { soft } else { rule }),
      ..if it.head != () { (table.header(..it.head.map(name => small(strong(name)))),) },
      ..it.rows.enumerate().map(((number, row)) => sides.zip(row).map(((side, words)) => {
        if number not in it.totals { return cell(side, words) }
        table.cell(fill: wash, if side == "s" { small(words) } else { strong(cell(side, words)) })
      })).flatten(),
    )
    captioned(it.caption)
    // Room to spare goes to the last column of words; a shortage is shared.
    context if measure(set-in(sides.len())).width > page.width - 2 * margin { set-in(sides.len()) } else {
      let last = sides.rev().position(side => side in ("l", "s"))
      set-in(range(sides.len()).rev().map(i => if i == last { 1fr } else { auto }))
    }
  }),
  figure: it => block(above: 1.3em, breakable: false, captioned(it.caption) + image(bytes(it.svg), width: 100%)),
  map: it => block(breakable: false, {
    captioned(it.caption)
    block(stroke: 0.5pt + rule, below: 5pt, image(bytes(it.svg), width: 100%))
    for (label, colour, dashed) in it.lines {
      box(baseline: -2pt, line(length: 14pt, stroke: (paint: tone(colour), dash: if dashed { "dashed" })))
      h(4pt) + small(label) + h(12pt)
    }
  }),
  blanks: it => block(breakable: false, grid(
    columns: (1fr, 1fr), column-gutter: 24pt,
    ..it.labels.map(label => pad(top: 30pt, block(width: 100%, inset: (top: 3pt), stroke: (top: 0.5pt + ink), small(label)))),
  )),
)

#if doc.draft {
  block(width: 100%, inset: 6pt, below: 16pt, stroke: 1.5pt + tone("red"),
    align(center, text(fill: rgb("#a03f00"), strong("DRAFT: not valid until checked and signed"))))
}
#if logo.len() > 0 { block(below: 14pt, image(logo, height: 18mm)) }
#block(below: 9pt, text(18pt, strong(doc.title)))
#block(below: 12pt, text(10pt, fill: soft, doc.subtitle))
#for section in doc.sections {
  // A signature never stands on a page apart from what it signs.
  let signed = section.blocks.any(it => it.kind == "blanks")
  block(width: 100%, above: 1.7em, breakable: not signed, {
    if section.heading != "" { heading(section.heading) }
    for it in section.blocks { setters.at(it.kind)(it) }
  })
}
