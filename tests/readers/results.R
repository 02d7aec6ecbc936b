# Opens every result, and filters it by each column, both in Arrow and as a data frame.
paths <- list.files("results", pattern = "[.]parquet$", recursive = TRUE, full.names = TRUE)
for (path in paths) {
  frame <- arrow::read_parquet(path)
  table <- arrow::read_parquet(path, as_data_frame = FALSE)
  stopifnot(grepl("columns:", table$metadata$dependlab.manifest))
  for (name in names(frame)) {
    values <- frame[[name]][!is.na(frame[[name]])]
    if (length(values) > 0) {
      kept <- table$Filter(table[[name]] == values[1], keep_na = FALSE)
      stopifnot(nrow(kept) == sum(values == values[1]))
    }
  }
}
cat("read", length(paths), "files\n")
