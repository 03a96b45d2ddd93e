#let data = json(bytes(sys.inputs.data))
#let labels = data.labels
#let green = rgb("#0d6b5c")
#let english(pair) = text(fill: luma(90), size: 0.85em, lang: "en", pair.en)
#let beside(pair) = [#pair.vi #h(0.3em) #english(pair)]
#let above(pair) = if pair.vi == pair.en { pair.vi } else [#pair.vi \ #english(pair)]
#let party(side) = [
  #beside(labels.at(side)) \
  #strong(data.at(side).name) \
  #if data.at(side).tax_code != "" [#beside(labels.tax_code) #h(0.4em) #data.at(side).tax_code \ ]
  #data.at(side).address
]

#set document(title: data.number)
#set text(font: "Source Sans Pro", size: 10pt, lang: "vi")
#set page(paper: "a4", margin: 18mm, footer: context text(8pt)[
  #beside(labels.disclaimer) #h(1fr) #data.number · #counter(page).display("1/1", both: true)
])

#grid(
  columns: (1fr, auto),
  column-gutter: 8mm,
  [
    #text(fill: green, beside(labels.notice)) \
    #text(17pt, weight: "semibold", data.title.vi) \
    #text(11pt, english(data.title)) \
    #data.name
  ],
  grid(columns: 2, gutter: 6pt, ..data.facts.map(fact => (beside(fact.at(0)), strong(fact.at(1)))).flatten()),
)
#line(length: 100%, stroke: green)
#grid(columns: (1fr, 1fr), column-gutter: 8mm, party("issuer"), party("recipient"))
#v(3mm)

#table(
  columns: (auto, 1fr, auto, auto, auto),
  align: (left, left, right, right, right),
  stroke: (x, y) => (bottom: 0.5pt + luma(200)),
  fill: (x, y) => if y == 0 { rgb("#e1f1ec") },
  table.header([], ..("item", "quantity", "rate", "amount").map(name => above(labels.at(name)))),
  ..data.rows.map(row => {
    let cells = (row.symbol, above(row.label), row.quantity, row.rate, row.amount)
    cells.map(cell => if row.strong { strong(cell) } else { [#cell] })
  }).flatten(),
)

#grid(
  columns: (1fr, auto),
  column-gutter: 8mm,
  [
    #beside(labels.words) \ #strong(data.words)

    #above(data.owed)

    #if data.account != "" [#beside(labels.account) #h(0.4em) #strong(data.account)]
  ],
  if data.qr != "" { align(center)[#image(bytes(data.qr), format: "svg", width: 32mm) VietQR] },
)

#set text(8.5pt)
#for note in data.notes [#block(above(note))]
