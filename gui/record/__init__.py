"""The dialogs that add to the daily record, which the Today, Backtest and Audit tabs share."""
