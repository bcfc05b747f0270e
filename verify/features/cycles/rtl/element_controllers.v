// Turns bins into values, and picks the ctxIdx of the next bin, or DONE.
module element_controllers(
  input clk, start, advance, bin,
  input [4:0] op, input [2:0] kind, input [7:0] a, b, input field,
  output reg [8:0] first, next,
  output reg [31:0] value, output reg fault,
  // The places that have a level, and those levels from the highest one down.
  output reg [63:0] map, output reg [64 * 16 - 1:0] levels
);
  `include "commands.vh"
  localparam PREFIX = 0, ESCAPE = 1, SUFFIX = 2, SIGN = 3, LAST = 1;
  reg [1:0] phase, phase_d;
  reg [7:0] index, index_d;
  reg [17:0] sum, sum_d;
  reg [4:0] order, order_d;
  reg [6:0] coeff_ctr, num_eq1, num_gt1;
  reg [31:0] result;

  // A node is {ctxIdx, what follows a 1, what follows a 0}.
  reg [26:0] trees [0:255];
  // By {field, kind}: the first ctxIdx of {significant, last, level}.
  reg [35:0] bases [0:15];
  // By {field, place} in an 8x8 block: ctxIdxInc of {significant, last}.
  reg [7:0] increments [0:127];
  initial begin
    $readmemh("tree_rom.hex", trees);
    $readmemh("block_rom.hex", bases);
    $readmemh("place_rom.hex", increments);
  end

  wire [26:0] root = trees[op], node = trees[index];
  wire [8:0] branch = bin ? node[17:9] : node[8:0];
  wire [26:0] child = trees[branch[7:0]];

  wire [35:0] base = bases[{field, kind}];
  wire [5:0] place = index[5:0], next_place = place + 6'd1;
  wire [7:0] here = increments[{field, place}];
  wire [7:0] there = increments[{field, next_place}];
  // If no level was the last, the final place has one without a flag.
  wire inferred = !bin && place + 2 == max_coeff(kind);
  wire [6:0] marked = coeff_ctr + (phase == LAST) + inferred;

  wire is_mvd = op == MVD;
  wire [17:0] magnitude = sum + 1;
  wire too_large = magnitude > 32767 + bin;
  wire [6:0] eq1 = num_eq1 + (sum == 0), gt1 = num_gt1 + (sum != 0);
  wire [2:0] most = kind == CHROMA_DC ? 3 : 4;

  always @* case (op)
    REF_IDX: first = 54 + a;
    MB_QP_DELTA: first = 60 + a;
    MVD: first = 40 + 7 * kind + a;
    CODED_BLOCK_PATTERN: first = 73 + a[1:0];
    SIGNIFICANCE_MAP: first = base[35:24];
    LEVELS: first = base[11:0] + 1;
    default: first = root[26:18] + 4 * kind + a;
  endcase

  always @* begin
    {phase_d, index_d, sum_d, order_d} = {phase, index, sum, order};
    {next, result} = {DONE, 32'd0};
    case (op)
      REF_IDX, MB_QP_DELTA: begin
        sum_d = sum + bin;
        result = op == REF_IDX ? sum_d : signed_of(sum_d);
        if (bin && sum_d != 64) next = (op == REF_IDX ? 58 : 62) + (sum_d > 1);
      end
      CODED_BLOCK_PATTERN: begin
        index_d = index + 1;
        sum_d = sum + (bin << (index > 4 ? 4 : index));
        result = sum_d;
        case (index)
          0: next = 73 + {a[3], !sum_d[0]};
          1: next = 73 + {!sum_d[0], a[4]};
          2: next = 73 + {!sum_d[1], !sum_d[2]};
          3: if (kind != 0) next = 77 + b[1:0];
          4: if (bin) next = 81 + b[3:2];
        endcase
      end
      SIGNIFICANCE_MAP: begin
        result = marked;
        if (phase != LAST && bin) begin
          phase_d = LAST;
          next = base[23:12] + (kind == LUMA_8X8 ? here[3:0] : place);
        end else if (!bin && !inferred) begin
          phase_d = PREFIX;
          index_d = next_place;
          next = base[35:24] + (kind == LUMA_8X8 ? there[7:4] : next_place);
        end
      end
      MVD, LEVELS: begin
        next = BYPASS;
        case (phase)
          PREFIX: begin
            sum_d = sum + bin;
            order_d = is_mvd ? 3 : 0;
            if (!bin && is_mvd && sum == 0) next = DONE;
            else if (!bin) phase_d = SIGN;
            else if (sum_d == (is_mvd ? 9 : 14)) phase_d = ESCAPE;
            else if (is_mvd) next = 43 + 7 * kind + (sum > 3 ? 3 : sum);
            else next = base[11:0] + 5 + (num_gt1 > most ? most : num_gt1);
          end
          ESCAPE: begin
            sum_d = sum + (bin << order);
            order_d = order + bin;
            if (!bin || order_d == 16) phase_d = order_d == 0 ? SIGN : SUFFIX;
          end
          SUFFIX: begin
            order_d = order - 1;
            sum_d = sum + (bin << order_d);
            if (order_d == 0) phase_d = SIGN;
          end
          SIGN: begin
            phase_d = PREFIX;
            sum_d = 0;
            index_d = index + 1;
            if (is_mvd) result = bin ? -sum : sum;
            else if (!too_large) result = index_d;
            if (is_mvd || too_large || index_d == coeff_ctr) next = DONE;
            else next = base[11:0] + (gt1 > 0 ? 0 : eq1 > 3 ? 4 : eq1 + 1);
          end
        endcase
      end
      default: begin
        index_d = branch[7:0];
        result = branch[7:0];
        if (!branch[8]) next = child[26:18];
      end
    endcase
  end

  always @(posedge clk)
    if (start) begin
      {phase, sum, value, fault, num_eq1, num_gt1} <= 0;
      index <= op > LEVELS ? op : 0;
      if (op == SIGNIFICANCE_MAP) {map, coeff_ctr} <= 0;
    end else if (advance) begin
      {phase, index, sum, order} <= {phase_d, index_d, sum_d, order_d};
      if (next == DONE) value <= result;
      if (op == SIGNIFICANCE_MAP) begin
        map[place +: 2] <= {inferred, phase == LAST};
        coeff_ctr <= marked;
      end
      if (op == LEVELS && phase == SIGN) begin
        levels[16 * index +: 16] <= bin ? -magnitude : magnitude;
        {fault, num_eq1, num_gt1} <= {too_large, eq1, gt1};
      end
    end
endmodule
