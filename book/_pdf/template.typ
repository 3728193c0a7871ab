// The look of book.pdf. filter.lua writes the calls of book-table, book-figure and book-equation.

#let accent = rgb("#1f4e79")
#let grey = luma(95)

#let caption-text(body) = {
  set text(size: 9.5pt)
  set par(justify: false)
  body
}

#let book-figure(path, caption) = block(breakable: false, above: 1.4em, below: 1.4em, {
  // A figure of many panels would otherwise run off the page.
  align(center, context {
    let fits = measure(image(path, width: 150mm)).height < 220mm
    if fits { image(path, width: 150mm) } else { image(path, height: 220mm) }
  })
  block(above: 0.6em, caption-text(caption))
})

#let book-equation(tag, body) = layout(area => {
  let number = if tag != none [(#tag)]
  let room = area.width - measure(number).width - 10pt
  let width = measure(body).width
  if width > room { body = scale(room / width * 100%, reflow: true, box(width: width, body)) }
  grid(columns: (1fr, auto), align: (center + horizon, right + horizon), body, number)
})

// Each column gets at least its longest word. The type shrinks until those fit, so nothing is clipped.
#let book-table(caption, ..columns) = {
  let columns = columns.pos()
  let (size, padding) = (9pt, 4pt)
  let bold-head(cells) = (strong(cells.first()), ..cells.slice(1))
  let widest(cells) = calc.max(0pt, ..cells.map(cell => measure(cell).width)) + 2 * padding + 1pt
  set text(size: size, hyphenate: false, number-width: "tabular")
  set par(justify: false, leading: 0.5em)
  block(above: 1.4em, below: 1.4em, layout(area => {
    let least = columns.map(column => widest(bold-head(column.narrow)))
    let lengths = columns.map(column => column.cells.slice(1).map(cell => widest((cell,))))
    let at-least(floors, goals) = floors.zip(goals).map(pair => calc.max(..pair))
    let mean = lengths.map(all => all.sum(default: 0pt) / calc.max(1, all.len()))
    // Room goes to the typical cell first, then to the longest, then to the header, then to white space.
    let readable = at-least(least, mean.map(width => calc.min(width, 85pt)))
    let typical = at-least(least, mean)
    let longest = at-least(least, lengths.map(all => calc.max(0pt, ..all)))
    let unwrapped = at-least(longest, columns.map(column => widest((strong(column.cells.first()),))))
    let shrink = calc.min(1, area.width / least.sum(), calc.max(0.85, area.width / readable.sum()))
    let room = area.width / shrink
    let widths = least
    for target in (readable, typical, longest, unwrapped, unwrapped.map(width => width + 20pt)) {
      let wanted = target.sum() - widths.sum()
      if wanted > 0pt {
        let share = calc.clamp((room - widths.sum()) / wanted, 0, 1)
        widths = widths.zip(target).map(((now, goal)) => now + (goal - now) * share)
      }
    }
    let rows = range(1, columns.first().cells.len())
    let whole = {
      if caption != none { block(sticky: true, below: 0.7em, caption-text(caption)) }
      set text(size: size * shrink)
      table(
        columns: widths.map(width => width * shrink),
        align: (x, y) => columns.at(x).align + if y == 0 { bottom } else { top },
        inset: (x: padding * shrink, y: 3.6pt),
        stroke: (_, y) => (top: if y == 0 { 0.7pt } else if y == 1 { 0.5pt } else { 0.25pt + luma(205) }),
        table.header(..columns.map(column => strong(column.cells.first()))),
        ..rows.map(row => columns.map(column => table.cell(breakable: false, column.cells.at(row)))).flatten(),
        table.hline(stroke: 0.7pt),
      )
    }
    block(breakable: measure(whole, width: area.width).height > 290pt, width: 100%, whole)
  }))
}

#let book(title: "", study: "", notice: "", imprint: "", body) = {
  set document(title: study, date: none)
  set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "gb")
  set smartquote(enabled: false)
  set par(justify: true)
  set page(paper: "a4", margin: (x: 21mm, top: 25mm, bottom: 23mm))
  show raw: set text(size: 0.95em)
  show link: set text(fill: accent)
  show heading: set text(fill: accent, hyphenate: false)
  show heading: set par(justify: false)
  show heading: set block(above: 1.6em, below: 0.8em)
  show heading.where(level: 1): it => pagebreak(weak: true) + block(below: 1.1em, text(size: 20pt, it.body))
  show quote.where(block: true): it => block(
    width: 100%,
    inset: 8pt,
    fill: luma(245),
    stroke: (left: 2pt + accent),
    breakable: false,
    it.body,
  )

  page({
    set par(justify: false)
    v(1fr)
    text(size: 30pt, weight: "bold", fill: accent, title)
    line(length: 100%, stroke: 1pt + accent)
    if study != title { block(text(size: 17pt, study)) }
    if notice != "" { v(2em) + quote(block: true)[*Synthetic data.* #notice] }
    v(2fr)
    text(fill: grey, imprint)
  })

  set page(
    numbering: "1",
    header: context {
      let chapters = query(heading.where(level: 1)).filter(it => it.location().page() <= here().page())
      set text(size: 8.5pt, fill: grey)
      if chapters.len() > 0 and chapters.last().location().page() < here().page() { chapters.last().body }
      h(1fr)
      if notice != "" [Synthetic data]
    },
  )
  show outline.entry.where(level: 1): it => block(above: 1.1em, sticky: true, strong(it))
  outline(depth: 2, indent: 1.2em)
  body
}
