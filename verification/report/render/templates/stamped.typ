// Every page of a PDF, with a notice across its top.
#let stamp = json(bytes(sys.inputs.document))
#let pages = bytes(json(bytes(sys.inputs.image)))
#set document(title: stamp.notice, keywords: stamp.keyword)
#set text(font: ("Liberation Sans", "Arial", "DejaVu Sans"), size: 11pt, fill: white)
#set page(
  paper: "a4", margin: 0pt,
  foreground: place(top, block(width: 100%, inset: 12pt, fill: rgb("#a03f00"), align(center, strong(stamp.notice)))),
)
#for number in range(stamp.pages) {
  page(image(pages, page: number + 1, width: 100%, height: 100%, fit: "contain"))
}
