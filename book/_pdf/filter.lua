-- Pandoc filter: turns the book's captions, tables, equations and links into calls of template.typ.
-- A heading of level 1 starts a page of the book, and a comment before it holds that page's name.

local LONGEST_WORD = 26
local ZERO_WIDTH_SPACE = "\u{200B}"

local function raw(code)
  return pandoc.RawInline("typst", code)
end

-- Joins Typst code (strings) and text (lists of inlines) into one block.
local function call(parts)
  local inlines = pandoc.Inlines({})
  for _, part in ipairs(parts) do
    if type(part) == "string" then
      inlines:insert(raw(part))
    else
      -- The empty content keeps a leading "-" or "1." from starting a list.
      inlines:insert(raw("[#[];"))
      inlines:extend(part)
      inlines:insert(raw("]"))
    end
  end
  return pandoc.Plain(inlines)
end

local function breakable(text)
  return (text:gsub("[^ ]+", function(word)
    if utf8.len(word) <= LONGEST_WORD then
      return word
    end
    local pieces, since_break = {}, 0
    for character in word:gmatch(utf8.charpattern) do
      since_break = since_break + 1
      if character:match("[_./+]") or since_break == LONGEST_WORD then
        character, since_break = character .. ZERO_WIDTH_SPACE, 0
      end
      table.insert(pieces, character)
    end
    return table.concat(pieces)
  end))
end

local function break_long_words(inline)
  inline.text = breakable(inline.text)
  return inline
end

-- The inlines with a line break wherever one is allowed: as narrow as they can be set.
local function narrowest(inlines)
  local function at_breaks(inline)
    local lines = pandoc.Inlines({})
    local text = inline.text:gsub(ZERO_WIDTH_SPACE, "\n")
    for piece in text:gmatch(inline.t == "Code" and "[^\n ]+" or "[^\n]+") do
      if #lines > 0 then
        lines:insert(pandoc.LineBreak())
      end
      lines:insert(pandoc[inline.t](piece))
    end
    return lines
  end
  return inlines:walk({ Space = function() return pandoc.LineBreak() end, Str = at_breaks, Code = at_breaks })
end

local function table_call(block, caption)
  local rows = pandoc.List(block.head.rows)
  for _, body in ipairs(block.bodies) do
    rows:extend(body.body)
  end
  local parts = pandoc.List({ "#book-table(", caption or "none" })
  for column, specification in ipairs(block.colspecs) do
    local numeric = specification[1] == "AlignRight"
    local cells, narrow = pandoc.List(), pandoc.List()
    for index, row in ipairs(rows) do
      local inlines = pandoc.utils.blocks_to_inlines(row.cells[column].contents)
      local unbroken = numeric and index > 1 and utf8.len(pandoc.utils.stringify(inlines)) <= LONGEST_WORD
      cells:extend({ inlines, "," })
      narrow:extend({ unbroken and inlines or narrowest(inlines), "," })
    end
    parts:insert(", (align: " .. (numeric and "right" or "left") .. ", cells: (")
    parts:extend(cells)
    parts:insert("), narrow: (")
    parts:extend(narrow)
    parts:insert("))")
  end
  parts:insert(")")
  return call(parts)
end

local function is_caption(block, kind)
  local first = block and block.t == "Para" and block.content[1]
  return first and first.t == "Strong" and pandoc.utils.stringify(first):match("^" .. kind .. " %w+%.%d+%.")
end

local function attach_captions(blocks)
  local result, index = pandoc.Blocks({}), 1
  while index <= #blocks do
    local block, following = blocks[index], blocks[index + 1]
    local image = block.t == "Para" and #block.content == 1 and block.content[1].t == "Image" and block.content[1]
    if is_caption(block, "Table") and following and following.t == "Table" then
      block, index = table_call(following, block.content), index + 1
    elseif block.t == "Table" then
      block = table_call(block)
    elseif image and is_caption(following, "Figure") then
      block, index = call({ '#book-figure("' .. image.src .. '", ', following.content, ")" }), index + 1
    end
    result:insert(block)
    index = index + 1
  end
  return result
end

local function equation(math)
  if math.mathtype == "DisplayMath" then
    local tag = math.text:match("\\tag{([%w.]+)}")
    math.text = math.text:gsub("\\tag{[%w.]+}", "")
    return { raw("#book-equation(" .. (tag and '"' .. tag .. '"' or "none") .. ")["), math, raw("];") }
  end
end

local function link_pages(document)
  local page, slugs
  return document:walk({
    traverse = "topdown",
    RawBlock = function(block)
      local name = block.text:match("^<!%-%- page (%S+) %-%->")
      if name then
        page, slugs = name, {}
        return {}
      end
    end,
    Header = function(header)
      -- The anchors that MyST gives to headings.
      local slug = pandoc.text.lower(pandoc.utils.stringify(header)):gsub("[^%w _-]", ""):gsub(" ", "-")
      local earlier = slugs[slug] or 0
      slugs[slug] = earlier + 1
      header.identifier = header.level == 1 and page or page .. ":" .. slug .. (earlier > 0 and "-" .. earlier or "")
      return header
    end,
    Link = function(link)
      -- The library's reference is in the HTML book only.
      if link.target:match("^api_") then
        return link.content
      end
      if not link.target:match("^%a+:") then
        local file, anchor = link.target:match("^([^#]*)#?(.*)$")
        link.target = "#" .. (file:match("^(.+)%.%a+$") or page) .. (anchor ~= "" and ":" .. anchor or "")
      end
      return link
    end,
  })
end

return {
  { Pandoc = link_pages },
  { Str = break_long_words, Code = break_long_words, Math = equation },
  { Blocks = attach_captions },
}
