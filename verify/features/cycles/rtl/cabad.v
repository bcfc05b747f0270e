// The CABAC decoder: its state controller, context RAM and initialisation.
module cabad(
  input clk, rst, start, seek,
  input [4:0] op, input [2:0] kind, input [7:0] a, b, input field,
  input ready, input [31:0] window, output [5:0] consume,
  output idle, output [31:0] value, output fault, output [4:0] bits_left,
  output [63:0] map, output [64 * 16 - 1:0] levels
);
  `include "commands.vh"
  localparam ADDRESS = 1, READ = 2, DECODE = 3, UPDATE = 4, AWAIT_BITS = 5,
    AWAIT_BITS_AT_END = 6, IDLE = 7, FILL = 8, LOAD = 9;
  localparam CONTEXTS = 460;
  reg [3:0] state;
  reg [8:0] ctx_idx;
  reg bad_offset;

  reg [6:0] ram [0:511];
  reg [8:0] ram_addr;
  reg [6:0] ram_din, ram_dout;
  reg ram_we;
  always @(posedge clk) begin
    ram_dout <= ram[ram_addr];
    if (ram_we) ram[ram_addr] <= ram_din;
  end

  // By {model, ctxIdx}: {m, n}. The model is in kind, and SliceQPY in a.
  reg [15:0] init_rom [0:4 * 512 - 1];
  initial $readmemh("init_rom.hex", init_rom);
  wire [15:0] mn = init_rom[{kind[1:0], ctx_idx}];
  wire signed [15:0] pre =
    ($signed(mn[15:8]) * $signed({1'b0, a}) >>> 4) + $signed(mn[7:0]);
  wire [6:0] clipped = pre < 1 ? 7'd1 : pre > 126 ? 7'd126 : pre[6:0];
  wire [6:0] first_model = {clipped[5:0] ^ {6{!clipped[6]}}, clipped[6]};

  wire regular = ctx_idx != BYPASS && ctx_idx != FINAL;
  wire decode = state == DECODE && ready;
  wire bin, used_next, bad_level;
  wire [6:0] model;
  wire [8:0] first, next;
  arithmetic engine(
    .clk(clk), .clear(rst || seek), .load(state == LOAD && ready),
    .regular(decode && regular), .bypass(decode && ctx_idx == BYPASS),
    .last(decode && ctx_idx == FINAL), .window(window), .model_in(ram_dout),
    .bin(bin), .used_next(used_next), .model_out(model), .bits_left(bits_left)
  );
  element_controllers elements(
    .clk(clk), .start(start), .advance(state == UPDATE), .bin(bin), .op(op),
    .kind(kind), .a(a), .b(b), .field(field), .first(first), .next(next),
    .value(value), .fault(bad_level), .map(map), .levels(levels)
  );

  assign idle = state == IDLE;
  assign fault = op == INIT_ENGINE ? bad_offset : bad_level;
  assign consume = state == LOAD ? 25 : state == UPDATE && used_next ? 16 : 0;

  function [3:0] state_for(input [8:0] ctx);
    state_for = ctx == DONE ? IDLE
      : ctx == BYPASS || ctx == FINAL ? DECODE : ADDRESS;
  endfunction

  always @(posedge clk) begin
    ram_we <= 0;
    if (rst) state <= IDLE;
    else case (state)
      IDLE: if (start) begin
        ctx_idx <= op == INIT_CONTEXTS ? 0 : first;
        state <= op == INIT_CONTEXTS ? FILL
          : op == INIT_ENGINE ? LOAD : state_for(first);
      end
      ADDRESS: begin
        ram_addr <= ctx_idx;
        state <= READ;
      end
      READ: state <= DECODE;
      DECODE: if (ready) state <= UPDATE;
      UPDATE: begin
        {ram_we, ram_din} <= {regular, model};
        ctx_idx <= next;
        state <= !used_next ? state_for(next)
          : next == DONE ? AWAIT_BITS_AT_END : AWAIT_BITS;
      end
      AWAIT_BITS, AWAIT_BITS_AT_END: if (ready) state <= state_for(ctx_idx);
      FILL: begin
        {ram_we, ram_addr, ram_din} <= {1'b1, ctx_idx, first_model};
        ctx_idx <= ctx_idx + 1;
        if (ctx_idx == CONTEXTS - 1) state <= IDLE;
      end
      LOAD: if (ready) begin
        bad_offset <= window[31:23] >= 510;
        state <= IDLE;
      end
    endcase
  end
endmodule
