#let data = json(bytes(sys.inputs.data))
#let green = rgb("#0d6b5c")
#let english(pair) = text(fill: luma(90), size: 0.85em, lang: "en", pair.en)
#let beside(pair) = if pair.vi == pair.en { pair.vi } else [#pair.vi #h(0.3em) #english(pair)]
#let above(pair) = if pair.vi == pair.en { [#pair.vi] } else [#pair.vi \ #english(pair)]
#let count = data.headings.len()

#set document(title: data.name)
#set text(font: "Source Sans Pro", size: 10pt, lang: "vi")
#set page(paper: "a4", flipped: count > 7, margin: 16mm, footer: context text(8pt)[
  #h(1fr) #data.name · #counter(page).display("1/1", both: true)
])

#grid(
  columns: (1fr, auto),
  column-gutter: 8mm,
  [#text(17pt, weight: "semibold", data.title.vi) \ #text(11pt, english(data.title))],
  grid(columns: 2, gutter: 6pt, ..data.facts.map(fact => (beside(fact.at(0)), strong(fact.at(1).vi))).flatten()),
)
#line(length: 100%, stroke: green)
#grid(
  columns: (1fr, 1fr),
  column-gutter: 8mm,
  ..data.parties.map(((label, lines)) => [#beside(label) \ #strong(lines.first()) \ #lines.slice(1).join(linebreak())]),
)
#v(2mm)

#if count > 0 {
  set text(9pt)
  table(
    columns: range(count).map(column => if column == data.wide { 1fr } else { auto }),
    align: range(count).map(column => if column in data.figures { right } else { left }),
    stroke: (x, y) => (bottom: 0.5pt + luma(200)),
    fill: (x, y) => if y == 0 { rgb("#e1f1ec") },
    table.header(..data.headings.map(above)),
    ..data.rows.enumerate().map(((place, row)) => row.map(cell => {
      table.cell(breakable: false, if place in data.bold { strong(above(cell)) } else { above(cell) })
    })).flatten(),
  )
}

// The notes stay with the signatures, so that no one signs an empty page.
#for note in data.notes [#block(sticky: data.signatures.len() > 0, above(note))]

#if data.signatures.len() > 0 {
  block(breakable: false, above: 10mm, grid(
    columns: data.signatures.map(_ => 1fr),
    align: center,
    ..data.signatures.map(signature => [#strong(signature.vi) \ #english(signature) #v(22mm)]),
  ))
}
