use rank_select::rank_select;

rank_select!();
rank_select!(mpe4);
rank_select!(bch, size = 3);
rank_select!(bch, k = 64, k = 64);
rank_select!(bch, k = 48);
rank_select!(bch, k = "64");
rank_select!(bch, k = []);
rank_select!(bch, h = 12);
rank_select!([bch, mpe2], k = [64, 256], h = 64);
rank_select!(bch, l = 128);
rank_select!(bch, select_only);
rank_select!(cf, l = 128, thr = 4096);
rank_select!(bch, l = 0, thr = 4096);
rank_select!(bch, l = 128, thr = 64);
rank_select!(mpe2, l = 128, thr = 16384);
rank_select!(struct Both: [bch, mpe2]);
rank_select!(auto);
rank_select!(struct Tuned: auto, k = 64);
rank_select!(mid, k = 128);
rank_select!(midpe, h = 32);
rank_select!(sparse, k = 64);
rank_select!(runs, h = 16);

fn main() {}
