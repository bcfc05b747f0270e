// The commands of the IP, as hw/cycles/ip/command.ts numbers them.
localparam NEXT_SLICE = 5'h00, SEEK = 5'h01,
  UNSIGNED = 5'h02, SIGNED = 5'h03, BITS = 5'h04,
  CAVLC_BLOCK = 5'h05,
  INIT_CONTEXTS = 5'h06, INIT_ENGINE = 5'h07, REF_IDX = 5'h08,
  MB_QP_DELTA = 5'h09, MVD = 5'h0a, CODED_BLOCK_PATTERN = 5'h0b,
  SIGNIFICANCE_MAP = 5'h0c, LEVELS = 5'h0d;

// Kinds of block: ctxBlockCat.
localparam CHROMA_DC = 3'd3, LUMA_8X8 = 3'd5;

// In the place of a ctxIdx.
localparam FINAL = 9'd276, DONE = 9'd510, BYPASS = 9'd511;

function [6:0] max_coeff(input [2:0] category);
  case (category)
    1, 4: max_coeff = 15;
    CHROMA_DC: max_coeff = 4;
    LUMA_8X8: max_coeff = 64;
    default: max_coeff = 16;
  endcase
endfunction

// Table 9-3.
function [31:0] signed_of(input [31:0] code_num);
  signed_of = code_num[0] ? (code_num >> 1) + 1 : -(code_num >> 1);
endfunction
